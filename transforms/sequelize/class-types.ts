import type { ts } from 'ts-morph';
import { entry } from '../../analysis/collections.js';
import type { Model } from '../../schema-converters/data-model.js';
import { rowTypeName } from '../../schema-converters/sequelize/carry.js';
import { retyped } from '../types/retyping.js';
import { isLeft, type Step } from '../units.js';
import { isBuiltInMember } from './flow/methods.js';
import { Rewriter } from './rewriter.js';

/** Makes the types that name a model's class name its converted rows; or both kinds, where some of the rows stay. */
export class ClassTypes {
  private readonly places = new Map<ts.TypeReferenceNode, { step: Step; model: Model; loaders: Step[] }>();

  constructor(
    private readonly rewriter: Rewriter,
    private readonly stepAt: (node: ts.Node) => Step,
  ) {}

  add(origin: ts.Node, loader: Step): void {
    const { reader, rowUses } = this.rewriter;
    // The two kinds declare these with signatures that cannot be called on their union.
    const needsOneKind = rowUses
      .of(origin)
      .some(({ kind, name }) => kind === 'view' || (kind === 'member' && isBuiltInMember(name ?? '')));
    for (const { node, model } of reader.annotations.namedFor(origin)) {
      const { step, loaders } = entry(this.places, node, () => ({ step: this.stepAt(node), model, loaders: [] }));
      loaders.push(loader);
      loader.needs.push({ step, reason: 'row-typed' });
      if (needsOneKind) step.needs.push({ step: loader, reason: 'row-typed' });
    }
  }

  /** Writes the new types, once it is settled which calls move. */
  finish(): void {
    for (const [node, { step, model, loaders }] of this.places)
      if (!loaders.every(isLeft)) step.outcome = retyped(node, [rowTypeName(model)], loaders.some(isLeft));
  }
}
