import type { ts } from 'ts-morph';
import { entry } from '../../../analysis/collections.js';
import type { Exposure } from '../../../analysis/flow/thing.js';
import type { Model } from '../../../schema-converters/data-model.js';
import type { Leave } from '../../reasons.js';
import type { RowThing } from './row.js';

/** One thing that is done with a row. */
export interface RowUse {
  row: RowThing;
  node: ts.Node;
  kind:
    | Exposure['how']
    | 'read' // of a named property
    | 'member' // of something that only an instance has
    | 'write'
    | 'delete'
    | 'view' // dataValues, get() or toJSON()
    | 'operation' // it is the receiver of a site
    | 'argument'; // it is passed to an accessor
  name?: string;
  to?: string;
}

/** A call that reaches the database. */
export interface FoundSite {
  node: ts.CallExpression;
  method: string;
  on: 'model' | 'row' | 'connection' | 'unknown';
}

/** What following the models through the project has turned up. */
export class Findings {
  readonly sites = new Map<ts.Node, FoundSite>();
  /** The uses of the rows that come from each call. */
  readonly uses = new Map<ts.Node, RowUse[]>();
  /** Why all of a model's sites must stay, as seen from how the model is used. */
  readonly obstacles = new Map<Model, Leave>();
  readonly syncs = new Set<ts.Node>();

  use(use: RowUse): void {
    entry(this.uses, use.row.origin, () => []).push(use);
  }

  usesOf(origin: ts.Node): RowUse[] {
    return this.uses.get(origin) ?? [];
  }
}
