import { ts } from 'ts-morph';
import { lookUp, words } from '../../../analysis/collections.js';
import { isArithmetic } from '../../../analysis/constants.js';
import { pairsOf, type Pair } from '../../../analysis/literals.js';
import { bindingOf, referencesTo } from '../../../analysis/scope.js';
import { excerpt } from '../../../analysis/source.js';
import { booleanOf, calledName, isNull, keyOf, propertyOf } from '../../../analysis/syntax.js';
import { leave } from '../../reasons.js';
import { ownValue } from '../filter-sources.js';
import { chainOf } from '../flow/chains.js';
import type { Context } from './context.js';
import { nameOf } from './values.js';

/** They change how the driver fetches, or only matter to validators of the user's, whose calls stay. */
const WITHOUT_EFFECT = words('batchSize useFindAndModify context');

/** The options that mean the same in `setOptions` as in the call. */
const SET_LATER = words('new returnOriginal returnDocument runValidators upsert session');

const SYNONYMS: Record<string, string> = { projection: 'select', fields: 'select' };

/** `const options = { session, new: true }`, where only sites are given it. It stays if it holds a session. */
function heldPairs(options: ts.Expression, context: Context): Pair[] | undefined {
  const value = ts.isIdentifier(options) ? ownValue(options) : undefined;
  const pairs = value && pairsOf(value);
  if (!pairs) return undefined;
  const isFixed = pairs.every((pair) => keyOf(pair.name) === 'session' || isArithmetic(pair.value));
  const isOnlyGiven = referencesTo(bindingOf(options as ts.Identifier)!).every(({ parent }) => context.isSite(parent));
  // The flow graph only sees a `lean` that is in the call.
  return isFixed && isOnlyGiven && !propertyOf(value, 'lean') ? pairs : undefined;
}

/** A call's options and the methods that are chained onto it, which are two ways of saying the same things. */
export class Settings {
  /** The arguments of each use, in order. */
  private readonly uses = new Map<string, ts.Expression[][]>();

  /** Stops at anything that is not `understood`. */
  constructor(
    private readonly understood: string,
    private readonly context: Context,
    options?: ts.Expression,
    projection?: ts.Expression,
  ) {
    const { call, callback } = context;
    const isGiven = (node: ts.Expression | undefined): node is ts.Expression =>
      !!node && !isNull(node) && node.getText() !== 'undefined';
    if (isGiven(projection)) this.add('select', [projection], 'projection');
    const held = isGiven(options) ? heldPairs(options, context) : undefined;
    const pairs = isGiven(options)
      ? (held ?? pairsOf(options) ?? leave('dynamic-options', `${excerpt(options)} is not a plain object literal`))
      : [];
    for (const { name, value } of pairs) this.add(nameOf(name, 'dynamic-options'), [value], 'option', held && options);
    if (callback && callback.parent !== call && calledName(callback.parent as ts.CallExpression) !== 'exec')
      leave('callback-style', 'a chained method is given its callback');
    this.withLinks(chainOf(call));
  }

  withLinks(links: ts.CallExpression[]): this {
    for (const link of links) {
      if (link.arguments.some(ts.isSpreadElement))
        leave('dynamic-options', `the arguments of ${calledName(link)} are spread`);
      if (calledName(link) === 'setOptions') this.setOptions(link);
      else if (calledName(link) !== 'exec') this.add(calledName(link)!, [...link.arguments], 'chained method');
    }
    return this;
  }

  private setOptions({ arguments: [options, ...others] }: ts.CallExpression): void {
    const pairs = options && others.length === 0 ? pairsOf(options) : undefined;
    for (const { name, value } of pairs ?? leave('dynamic-options', 'its setOptions is not given one object literal')) {
      const key = nameOf(name, 'dynamic-options');
      if (!SET_LATER.has(key)) leave('unknown-option', `it sets the option ${key}`);
      this.add(key, [value], 'option');
    }
  }

  private add(given: string, args: ts.Expression[], what: string, holder?: ts.Expression): void {
    const name = lookUp(SYNONYMS, given) ?? given;
    if (name === 'session' && args.length === 1) this.context.sessions.push({ node: args[0]!, holder });
    else if (words(this.understood).has(name)) this.uses.set(name, [...this.all(name), args]);
    else if (!WITHOUT_EFFECT.has(name)) leave('unknown-option', `it has the ${what} ${given}`);
  }

  all(name: string): ts.Expression[][] {
    return this.uses.get(name) ?? [];
  }

  /** The one argument of each use. */
  each(name: string): ts.Expression[] {
    return this.all(name).map((args) =>
      args.length === 1 ? args[0]! : leave('unknown-option', `${name} has ${args.length} arguments`),
    );
  }

  last(name: string): ts.Expression | undefined {
    return this.each(name).at(-1);
  }

  /** A chained method with no argument counts as true. */
  flag(name: string): boolean | undefined {
    const args = this.all(name).at(-1);
    const [node] = args ?? [];
    return node
      ? (booleanOf(node) ?? leave('dynamic-options', `${name} is ${excerpt(node)}, not true or false`))
      : args && true;
  }
}
