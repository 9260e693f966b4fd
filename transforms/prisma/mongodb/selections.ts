import { entry } from '../../../analysis/collections.js';
import type { DocumentHelpers } from '../../../client/mongoose/helpers.js';
import { isInSchema, type Collection, type DocumentField } from '../../../schema-converters/document-model.js';
import { pathText, type Populate, type Selection, type Target } from '../../document-query.js';
import {
  array,
  arrow,
  call,
  helper,
  member,
  object,
  record,
  source,
  string,
  type Code,
  type Property,
} from '../../edits/code.js';
import type { DocumentCalls } from './calls.js';

/** One ref at the top of a document has a relation. Any other is populated by a second query. */
export const isIncluded = ({ path: [field, ...rest], selection, filter, order }: Populate): boolean =>
  rest.length + filter.clauses.length + order.length === 0 &&
  field!.relation !== undefined &&
  field!.target === selection.model;

export function selectProperties(paths: DocumentField[][]): Property[] {
  const groups = new Map<DocumentField, DocumentField[][]>();
  for (const [field, ...rest] of paths) if (isInSchema(field!)) entry(groups, field!, () => []).push(rest);
  return [...groups].map(([{ name }, inner]) => ({
    key: name,
    value: inner.some((rest) => rest.length === 0) ? 'true' : record({ select: object(selectProperties(inner)) }),
  }));
}

/** `select`, or `omit` and `include`. */
export function selectionArguments({ only, omit, populates }: Selection): Property[] {
  const includes = populates.filter(isIncluded).map(({ path, selection }): Property => {
    const inner = selectionArguments(selection);
    return { key: path[0]!.relation!.name, value: inner.length > 0 ? object(inner) : 'true' };
  });
  const groups = only
    ? { select: [...selectProperties(only), ...includes] }
    : { omit: selectProperties(omit.map((field) => [field])), include: includes };
  return Object.entries(groups).flatMap(([key, properties]) =>
    properties.length > 0 ? { key, value: object(properties) } : [],
  );
}

/** The steps that populate what no relation leads to. On a document that is already `loaded`, that is everything. */
export function populateSteps(populates: Populate[], calls: DocumentCalls, prefix = '', loaded = false): Code[] {
  return populates.flatMap((populate) => {
    const { selection, filter, order } = populate;
    const path = prefix + pathText(populate.path);
    const inner = populateSteps(selection.populates, calls, `${path}.`);
    if (isIncluded(populate) && !loaded) return inner;
    const key = populate.path.at(-1)!.join?.foreign ?? selection.model.key;
    const where = record({
      [key.name]: record({ [key.list ? 'hasSome' : 'in']: 'ids' }),
      AND: filter.clauses.length > 0 ? calls.filters.where(filter) : undefined,
    });
    const orderBy = orderCode({ model: selection.model, filter, order }, calls.helpers);
    const argument = object([
      { key: 'where', value: where },
      ...selectionArguments(selection),
      orderBy !== undefined && { key: 'orderBy', value: orderBy },
    ]);
    return [
      call(
        helper('populate'),
        string(path),
        arrow('ids', calls.typed(selection.model, calls.on(selection.model, 'findMany', argument), true)),
        ...(orderBy ? [record({ sorted: 'true' })] : []),
      ),
      ...inner,
    ];
  });
}

export function orderCode(
  { order, model }: Target & { model: Collection },
  helpers: DocumentHelpers,
): Code | undefined {
  const keys = order.map((key) =>
    'node' in key
      ? call(
          helper(helpers.forModel('order', model)),
          key.member ? member(source(key.node), key.member) : source(key.node),
        )
      : key.path.reduceRight((inner, { name }) => record({ [name]: inner }), string(key.direction)),
  );
  return keys.length > 1 ? array(keys) : keys[0];
}
