import { ts } from 'ts-morph';
import { lookUp, words } from '../../../analysis/collections.js';
import { pairsOf } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import { bindingOf, isReassigned } from '../../../analysis/scope.js';
import { booleanOf, keyOf, propertyOf, unwrap } from '../../../analysis/syntax.js';
import { fieldOf, type Field, type Model } from '../../../schema-converters/data-model.js';
import { argumentsOf } from '../../arguments.js';
import type { Page } from '../../query.js';
import { leave, type Reason } from '../../reasons.js';
import { movedIn, writtenOut } from './constants.js';
import type { Context } from './context.js';

/** Options that no rule takes, and that have a better reason than "unknown". */
const REFUSED: Record<string, Reason> = {
  transaction: 'transaction',
  lock: 'row-lock',
  skipLocked: 'row-lock',
  group: 'raw-sql',
  having: 'raw-sql',
  replacements: 'raw-sql',
  bind: 'raw-sql',
  on: 'raw-sql',
};

/** They only change what Sequelize prints. */
const WITHOUT_EFFECT = words('logging benchmark');

/** Misspellings, and options of other libraries. Sequelize reads none of them in any place that a rule has options. */
const MISTAKEN = words('attribute exclude includes orderBy sort select require new');

const SCOPE_OPTIONS = 'where attributes include order limit offset';

/** Everything that Sequelize's finders take. They ignore any other key. */
const FINDER_OPTIONS =
  words(`where attributes paranoid include order limit offset transaction lock raw logging benchmark
  having searchPath rejectOnEmpty plain scope group through defaults distinct primary exception hooks force
  nest subQuery useMaster skipLocked replacements bind col tableHint indexHints retry mapToModel model instance`);

/** A hook hands on the transaction of the call that fired it. Its copy is fired only by calls that have none. */
function isHooksTransaction(node: ts.Expression, { hook }: Context): boolean {
  const value = unwrap(node);
  const isRead = ts.isPropertyAccessExpression(value) && value.name.text === 'transaction';
  const name = isRead ? value.expression : value;
  const binding = ts.isIdentifier(name) ? bindingOf(name) : undefined;
  if (!hook || !binding || isReassigned(binding)) return false;
  const { parent } = binding;
  const isTaken = ts.isBindingElement(parent) && parent.getText() === 'transaction';
  return (isRead ? parent : isTaken && parent.parent.parent) === hook.parameters[1];
}

export class Options {
  /** The value of each option: as the scopes give it, and then as the call does. */
  private readonly values = new Map<string, ts.Expression[]>();
  private readonly own = new Set<string>();
  readonly node?: ts.Expression;

  /** Stops at any option that is not `understood`. For a finder on a model, a stray attribute is ignored as Sequelize does. */
  constructor(node: ts.Expression | undefined, understood: string, context: Context, finderOn?: Model) {
    if (!node) return;
    const given = movedIn(node, context);
    this.node = unwrap(given);
    const literal = ts.isObjectLiteralExpression(this.node) ? this.node.properties : [];
    const passedOn = propertyOf(given, 'transaction');
    const isOfCall = context.call.arguments?.includes(node) && !propertyOf(given, 'lock');
    const isOfHook = passedOn && isHooksTransaction(passedOn, context);
    if (passedOn && isOfCall && !isOfHook) context.joins(passedOn);
    const ignored = passedOn && (isOfHook || isOfCall) ? 'transaction' : undefined;
    for (const name of literal.map((property) => property.name && keyOf(property.name))) {
      if (name === ignored || words(understood).has(name ?? '')) continue;
      const reason = lookUp(REFUSED, name);
      if (reason && (reason !== 'transaction' || !literal.some((each) => each.name?.getText() === 'lock')))
        leave(reason, `it has the option ${name}`);
    }
    for (const { name, value } of pairsOf(given) ??
      leave('dynamic-options', `${excerpt(given)} is not a plain object literal`)) {
      const key = keyOf(name) ?? leave('dynamic-options', `the key ${excerpt(name)} is computed`);
      if (words(understood).has(key) || key === 'paranoid') this.own.add(key);
      if (this.own.has(key)) this.values.set(key, [(key === 'where' ? writtenOut : movedIn)(value, context)]);
      else if (finderOn && fieldOf(finderOn, key) && !FINDER_OPTIONS.has(key))
        context.warn(
          'ignored-option',
          name,
          `Sequelize ignored "${key}" here, and the converted call has no such condition either. Was it meant to be inside \`where\`?`,
        );
      else if (MISTAKEN.has(key))
        context.warn(
          'ignored-option',
          name,
          `Sequelize has no option \`${key}\` here and ignored it. The converted call drops it.`,
        );
      else if (!WITHOUT_EFFECT.has(key) && key !== ignored) leave('unknown-option', `it has the option ${key}`);
    }
  }

  /** Puts the options of scopes before the call's own, apart from those that the call has no use for. */
  addScopes(scopes: ts.Expression[], context: Context, ignored = ''): void {
    for (const scope of scopes.toReversed())
      for (const [name, values] of new Options(scope, SCOPE_OPTIONS, context).values)
        if (!words(ignored).has(name)) this.values.set(name, [...values, ...this.all(name)]);
  }

  /** As if the call gave this value. */
  set(name: string, value: ts.Expression): void {
    this.own.add(name);
    this.values.set(name, [value]);
  }

  /** Takes an option out, and gives the value that it had. */
  take(name: string): ts.Expression | undefined {
    const value = this.get(name);
    this.values.delete(name);
    return value;
  }

  all(name: string): ts.Expression[] {
    return this.values.get(name) ?? [];
  }

  /** The last value given. */
  get(name: string): ts.Expression | undefined {
    return this.all(name).at(-1);
  }

  /** The value that the call itself gives. */
  ofCall(name: string): ts.Expression | undefined {
    return this.own.has(name) ? this.get(name) : undefined;
  }

  /** Where the call has its filter and its selection. */
  get places(): Page['places'] {
    return { where: this.ofCall('where'), select: this.ofCall('attributes'), include: this.ofCall('include') };
  }

  /** For an option that Sequelize takes no note of in this call. */
  ignore(name: string, context: Context): void {
    const node = this.get(name);
    if (node)
      context.warn(
        'ignored-option',
        node,
        `Sequelize ignored \`${name}\` here, and the converted call has none either.`,
      );
  }

  flag(name: string): boolean | undefined {
    const node = this.get(name);
    return node && (booleanOf(node) ?? leave('dynamic-options', `${name} is ${excerpt(node)}, not true or false`));
  }
}

/** The arguments of a method that takes `most`. Sequelize ignores options that stand after them. */
export function ownArguments(context: Context, most: number): (ts.Expression | undefined)[] {
  const extra = context.call.arguments[most];
  if (!extra || !pairsOf(extra)) return argumentsOf(context, most);
  context.warn(
    'ignored-option',
    extra,
    `Sequelize ignored the extra argument ${excerpt(extra)}, and the converted call drops it. Was it meant to be among the options?`,
  );
  return argumentsOf(context, most + 1).slice(0, most);
}

export function requireField(model: Model, name: string | undefined, node: ts.Node): Field {
  if (name === undefined) return leave('dynamic-options', `${excerpt(node)} is not a plain attribute name`);
  if (model.behaviour.getters.has(name) && !fieldOf(model, name))
    leave('model-getters', `${model.originalName}.${name} is virtual`);
  return fieldOf(model, name) ?? leave('unknown-attribute', `${model.originalName} has no attribute "${name}"`);
}

/** In a filter or an order, a name that is no attribute's goes into the SQL as it is, and so may be a column's. */
export function requireColumn(model: Model, name: string | undefined, node: ts.Node): Field {
  return fieldOf(model, name) ?? model.fields.find(({ column }) => column === name) ?? requireField(model, name, node);
}
