import type { Helpers } from '../../client/sequelize/helpers.js';
import type { Model } from '../../schema-converters/data-model.js';
import { andThen, call, helper, string, type Code } from '../edits/code.js';
import { visibleIncludes, wholeRow, type Selection } from '../query.js';
import { maybeThen } from './client-call.js';
import { withOldKeys } from './old-keys.js';

/** The rows of a result are plain, are plain and saved later, or run their model's code. */
export type RowKind = 'plain' | 'tracked' | 'model';

/** The paths of the virtual attributes that have a getter and are not selected. */
function unselectedVirtuals(selection: Selection): string[] {
  const { model, fields, virtuals = [] } = selection;
  const own = [...model.code.virtuals.keys()].filter(
    (name) => fields && !virtuals.includes(name) && model.code.attributes.get(name)?.get,
  );
  const nested = visibleIncludes(selection).flatMap(({ association, selection: inner }) =>
    unselectedVirtuals(inner).map((path) => `${association.name}.${path}`),
  );
  return [...own, ...nested];
}

/** Makes the rows that a query gives into those of a kind. */
export class GivenRows {
  constructor(
    readonly kind: RowKind,
    /** Something looks at the result of the call. */
    readonly areSeen: boolean,
    private readonly helpers: Helpers,
  ) {}

  of(query: Code, selection: Selection): Code {
    const { numbered = [] } = selection;
    if (numbered.length > 0) return andThen(query, call(helper('asZeroOrOne'), ...numbered.map(string)));
    if (this.kind !== 'model') return this.kind === 'tracked' ? andThen(query, helper('trackChanges')) : query;
    const hidden = unselectedVirtuals(selection);
    return maybeThen(
      andThen(query, helper(this.helpers.forRows('rows', selection.model))),
      hidden.length > 0 ? call(helper('withoutVirtuals'), ...hidden.map(string)) : undefined,
    );
  }

  /** The rows that a write gives back. They need their old keys only where anything may look at them. */
  written(query: Code, model: Model, areSeen = this.areSeen): Code {
    return this.of(areSeen ? withOldKeys(query, wholeRow(model), this.helpers) : query, wholeRow(model));
  }
}
