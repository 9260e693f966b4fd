import { ts } from 'ts-morph';
import type { Model } from '../../../schema-converters/data-model.js';
import type { Followed } from '../../../schema-converters/model-code.js';
import { Findings, type Use } from '../../findings.js';
import type { RowThing } from './row.js';
import type { TransactionThing } from './transaction.js';

export type RowUse = Use<RowThing>;

export class SequelizeFindings extends Findings<RowThing, Model> {
  readonly syncs = new Set<ts.Node>();
  readonly transactions = new Map<ts.Node, TransactionThing>();
  /** The calls of `build`, and the uses of `new` on a model. */
  readonly builds = new Set<ts.Node>();
  /** The calls of the models' own static methods. */
  readonly staticCalls = new Map<ts.CallExpression, Set<Model>>();
  /** The functions that are copied in a rewritten form. Each is the origin of the row that it is given. */
  readonly followed = new Map<ts.Node, Followed & { model: Model }>();
  /** Where each model may get a hook for writes that evaluation never reached. */
  readonly lateHooks = new Map<Model, ts.Node>();
  /** The models where code uses an attribute that a class field hides, each with the place. */
  hidden = new Map<Model, string>();
  /** Where code changes the connection or Sequelize itself, if it does. */
  patch?: string;
  /** What `this` is in each model's methods. */
  readonly selves = new Map<Model, RowThing>();

  followedAround(node: ts.Node): (Followed & { model: Model }) | undefined {
    return this.followed.get(ts.findAncestor(node, (each) => this.followed.has(each))!);
  }

  /** A copied function loses the types of its row and of its result. */
  dropsType(type: ts.Node): boolean {
    const followed = this.followedAround(type);
    return type === followed?.node.type || (followed?.role === 'hook' && type === followed.node.parameters[0]?.type);
  }
}
