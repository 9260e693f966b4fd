import type { ts } from 'ts-morph';
import { itemsOf, pairsOf } from '../../../analysis/literals.js';
import { propertyOf } from '../../../analysis/syntax.js';
import type { Collection } from '../../../schema-converters/document-model.js';
import { addedBy, type Clause, type Condition, type Filter } from '../../document-query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { textOf } from './values.js';

/** The clauses of a filter that may be on the discriminator key, other than inside a logical operator. */
function clausesOnKey({ discriminator }: Collection, clauses: Clause[]): Clause[] {
  const isOnKey = (clause: Clause): boolean =>
    clause.kind === 'choice'
      ? addedBy(clause).flat().some(isOnKey)
      : 'field' in clause && clause.field.path === discriminator?.path;
  return clauses.filter(isOnKey);
}

/** The text that a clause asks for, if it is written out. */
function valueIn(clause: Clause, context: Context): string | undefined {
  const [only, ...others] = clause.kind === 'field' && !clause.held ? clause.conditions : [];
  return only?.operator === 'equals' && others.length === 0 && 'node' in only.value
    ? textOf(only.value.node, context)
    : undefined;
}

/** A variant's queries only see its own documents. */
export function withinVariant(model: Collection, filter: Filter, context: Context): Filter {
  const { variantOf, discriminator } = model;
  if (!variantOf) return filter;
  const own = clausesOnKey(model, filter.clauses);
  // Of two conditions on the key, Mongoose keeps one or the other, by the method.
  if (own.some((clause) => valueIn(clause, context) !== variantOf.value))
    leave('dynamic-filter', `it has a condition on ${discriminator!.path}, as ${model.originalName} has itself`);
  const conditions: Condition[] = [{ operator: 'equals', value: { constant: variantOf.value, fits: true } }];
  return own.length > 0
    ? filter
    : { ...filter, clauses: [{ kind: 'field', field: discriminator!, conditions }, ...filter.clauses] };
}

/** Mongoose reads a filter that names one variant with the schema of that variant. */
export function namedVariant(model: Collection, given: ts.Expression | undefined, context: Context): Collection {
  const node = model.variants && propertyOf(given, model.discriminator?.path ?? '');
  const value = node && textOf(node, context);
  return model.variants?.find(({ variantOf }) => variantOf!.value === value) ?? model;
}

/** It reads an update so too. Leaves the site if that depends on a value. */
export function updatedVariant(
  model: Collection,
  given: ts.Expression | undefined,
  { clauses }: Filter,
  context: Context,
): Collection {
  const variant = namedVariant(model, given, context);
  const isOneValue = (clause: Clause): boolean =>
    clause.kind !== 'field' || clause.conditions.some(({ operator }) => operator === 'equals');
  if (model.variants && variant === model && clausesOnKey(model, clauses).some(isOneValue))
    leave(
      'dynamic-filter',
      `the value of ${model.discriminator?.path} in its filter decides which fields it may write`,
    );
  return variant;
}

/** A variant's pipeline starts by matching its documents, which some stages do not allow before them. */
export function requireMatchable({ variantOf, originalName }: Collection, stages: ts.Expression): void {
  const [first] = itemsOf(stages) ?? [];
  const isPlain = first && pairsOf(first) && !/\$(geoNear|search|vectorSearch|text|\w+Stats)/.test(first.getText());
  if (variantOf && !isPlain) leave('aggregate', `its first stage may not follow the condition of ${originalName}`);
}
