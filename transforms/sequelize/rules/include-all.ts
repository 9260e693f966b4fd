import type { ts } from 'ts-morph';
import { itemsOf } from '../../../analysis/literals.js';
import { booleanOf, calledName, propertyOf } from '../../../analysis/syntax.js';
import type { Association, Model } from '../../../schema-converters/data-model.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { Options } from './options.js';

/** No one would review a call with more written out. */
const MOST_NESTED = 20;

/** An include that the call does not name, with those inside it. */
export interface Implied {
  association: Association;
  inner: Implied[];
}

/** All of a model's associations, if the call is sure to find just these. */
function everyAssociation({ associations, lacksAssociations, originalName }: Model, context: Context): Association[] {
  const stop = (why: string): never =>
    leave('association', `it includes all of ${originalName}'s associations, ${why}`);
  if (lacksAssociations) stop('and one is not in the schema');
  for (const association of associations) {
    const { name, aliased, target } = association;
    if (!context.isLoaded(association)) stop(`and the file that makes ${name} may not be loaded`);
    // Sequelize passes over one without an alias if its model is included already.
    if (!aliased && associations.some((other) => other !== association && other.target === target))
      stop(`and ${name} has no alias to tell it from another`);
  }
  return associations;
}

/** Sequelize's own walk. It notes a model for each of its includes and forgets one as it returns, so the order matters. */
function nestedIn(root: Model, context: Context): Implied[] {
  const passed: Model[] = [];
  let count = 0;
  const expand = (parent: Model): Implied[] => {
    const found = everyAssociation(parent, context).flatMap((association) => {
      if (passed.includes(association.target)) return [];
      if (++count > MOST_NESTED) leave('association', `\`nested\` stands for more than ${MOST_NESTED} includes`);
      passed.push(parent);
      return { association, inner: expand(association.target) };
    });
    passed.pop();
    return found;
  };
  return expand(root);
}

/** The walk takes a scoped model for another one, so it must start at the model that a finder is called on. */
function startsAtModel(item: ts.Expression, { call, scoping }: Context): boolean {
  const include = propertyOf(call.arguments.at(-1), 'include');
  const isOwn = include === item || (include && itemsOf(include)?.[0]) === item;
  return isOwn && !scoping && /^find/.test(calledName(call) ?? '');
}

/** What `{ all: true }` stands for, where that is the whole include. */
export function impliedBy(items: ts.Expression[], model: Model, context: Context): Implied[] | undefined {
  const [only, ...others] = items;
  if (!only || others.length > 0 || booleanOf(propertyOf(only, 'all')) !== true) return undefined;
  if (!new Options(only, 'all nested', context).flag('nested'))
    return everyAssociation(model, context).map((association) => ({ association, inner: [] }));
  return startsAtModel(only, context)
    ? nestedIn(model, context)
    : leave('unknown-option', '`nested` has a rule only at the top of a finder without scopes');
}
