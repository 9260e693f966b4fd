import { ts } from 'ts-morph';
import { entry } from '../analysis/collections.js';
import type { Exposure } from '../analysis/flow/thing.js';
import type { Mock } from './mocks.js';
import type { Leave } from './reasons.js';

/** One thing that is done with a row. */
export interface Use<Row> {
  row: Row;
  node: ts.Node;
  kind:
    | Exposure['how']
    | 'read' // of a named property
    | 'member' // of something that only an instance has
    | 'write'
    | 'delete'
    | 'view' // its values are taken, as by toJSON()
    | 'operation' // it is the receiver of a site
    | 'argument'; // it is passed to the site at `node`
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
export class Findings<Row extends { origin: ts.Node }, Model> {
  readonly sites = new Map<ts.Node, FoundSite>();
  /** The uses of the rows that come from each call. */
  readonly uses = new Map<ts.Node, Use<Row>[]>();
  /** Why all of a model's sites must stay, as seen from how the model is used. */
  readonly obstacles = new Map<Model, Leave>();
  readonly mocks: Mock<Model>[] = [];

  use(use: Use<Row>): void {
    entry(this.uses, use.row.origin, () => []).push(use);
  }

  /** For a read of a model's query method. `User.findAll.call(…)`, `apply` and `bind` are sites, which no rule converts. */
  noteDetached(method: string, { parent }: ts.Node): void {
    const node = parent.parent;
    if (
      ts.isPropertyAccessExpression(parent) &&
      /^(call|apply|bind)$/.test(parent.name.text) &&
      ts.isCallExpression(node)
    )
      this.sites.set(node, { node, method, on: 'unknown' });
  }

  usesOf(origin: ts.Node): Use<Row>[] {
    return this.uses.get(origin) ?? [];
  }
}
