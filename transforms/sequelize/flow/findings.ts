import type { ts } from 'ts-morph';
import type { Model } from '../../../schema-converters/data-model.js';
import { Findings, type Use } from '../../findings.js';
import type { RowThing } from './row.js';

export type RowUse = Use<RowThing>;

export class SequelizeFindings extends Findings<RowThing, Model> {
  readonly syncs = new Set<ts.Node>();
  /** The calls of `build`, and the uses of `new` on a model. */
  readonly builds = new Set<ts.Node>();
  /** What `this` is in each model's methods. */
  readonly selves = new Map<Model, RowThing>();
}
