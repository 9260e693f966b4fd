import type { ts } from 'ts-morph';
import { itemsOf, pairsOf } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import { calledName, isNull, keyOf, propertyOf, receiverOf, stringOf } from '../../../analysis/syntax.js';
import type { Field, Model } from '../../../schema-converters/data-model.js';
import { whereField, type Filter } from '../../query.js';
import { leave } from '../../reasons.js';
import { ScopedModel } from '../flow/model.js';
import { isFixed } from './constants.js';
import type { Context } from './context.js';
import type { Options } from './options.js';
import type { Receiver } from './rows.js';
import { NULL } from './values.js';

function scopeNames(scoping: ts.CallExpression, context: Context): string[] {
  const isChained = context.thingsAt(receiverOf(scoping)!).some((thing) => thing instanceof ScopedModel);
  if (calledName(scoping) === 'schema' || isChained) leave('model-scope', `it is called on ${excerpt(scoping)}`);
  const [first] = scoping.arguments;
  if (!first || isNull(first) || calledName(scoping) === 'unscoped') return [];
  return scoping.arguments
    .flatMap((argument) => itemsOf(argument) ?? argument)
    .map((name) => stringOf(name) ?? leave('model-scope', `the scope ${excerpt(name)} is not a plain name`));
}

/** The options of the scopes that apply: those that a call of `scope` names, or else the default one. */
export function scopesOf(model: Model, scoping: ts.CallExpression | undefined, context: Context): ts.Expression[] {
  const { behaviour, originalName } = model;
  const names = scoping ? scopeNames(scoping, context) : ['defaultScope'];
  return names.flatMap((name) => {
    if (name === 'defaultScope' && !behaviour.defaultScope) return [];
    const scope = behaviour.scopes.get(name);
    return scope && isFixed(scope, context)
      ? scope
      : leave('model-scope', `the ${name} of ${originalName} is not made of written-out constants`);
  });
}

/** Leaves a site to which one of these scopes would add such an option. */
export function requireScopesWithout(scopes: ts.Expression[], ...options: string[]): void {
  const names = scopes.flatMap((scope) => pairsOf(scope)!.map(({ name }) => keyOf(name)));
  const found = options.find((option) => names.includes(option));
  if (found) leave('model-scope', `a scope adds the option ${found}, for which this call has no rule`);
}

/** A row finds itself again through the scopes that it was loaded with. None of them may have one of these options. */
export function requireRowScopes(receiver: Receiver, ...options: string[]): void {
  const { model } = receiver;
  const { scopes, defaultScope } = model.behaviour;
  const adds = (scope: ts.Expression | undefined): boolean =>
    !scope || !pairsOf(scope) || options.some((option) => propertyOf(scope, option));
  if (
    [...(defaultScope ? [scopes.get('defaultScope')] : []), ...(receiver.isScoped() ? scopes.values() : [])].some(adds)
  )
    leave('model-scope', `a scope of ${model.originalName} may apply to the row`);
}

export function requireUnscoped({ behaviour, originalName }: Model): void {
  if (behaviour.defaultScope) leave('model-scope', `${originalName} has a default scope`);
}

/** The column that marks a row as deleted, if the model has one. */
export function deletionTime({ behaviour, originalName }: Model): Field | undefined {
  if (!behaviour.softDeletes) return undefined;
  return (
    behaviour.deletedAt ?? leave('model-paranoid', `${originalName}'s deletion time has a type or a default of its own`)
  );
}

/** The condition that keeps soft-deleted rows out, unless the options ask for them. */
export function liveRows(model: Model, options?: Options): Filter {
  const field = deletionTime(model);
  return field && options?.flag('paranoid') !== false ? [whereField(field, 'equals', NULL)] : [];
}

export function requireHardDeletion({ behaviour, originalName }: Model): void {
  if (behaviour.softDeletes) leave('model-paranoid', `${originalName} is paranoid`);
}
