import { decorationsOf, lineageOf, type Decoration } from '../../../analysis/evaluate/decorators.js';
import type { Evaluator } from '../../../analysis/evaluate/evaluator.js';
import { Class, Closure, Obj, UNKNOWN, type Value } from '../../../analysis/evaluate/values.js';
import { lowerFirst, upperFirst } from '../../names.js';
import { realModels } from '../arguments.js';
import type { RealModel } from '../internals.js';
import { merged } from './attributes.js';

export const ASSOCIATION_DECORATORS = ['BelongsTo', 'BelongsToMany', 'HasMany', 'HasOne'];

/** One call of `belongsTo` or the like. */
export type AssociationCall = [source: Value, method: string, target: Value, options: Obj];

/** `() => User` gives `User`. */
export function resolved(evaluator: Evaluator, value: Value): Value {
  return value instanceof Closure ? evaluator.call(value, { self: undefined, args: [], node: value.node }) : value;
}

const asKey = (given: Value): Obj => (typeof given === 'string' ? new Obj({ name: given }) : merged(given));

/** Without a name, the key is the property of `holder` that `@ForeignKey` ties to `related`. */
function keyOf(evaluator: Evaluator, given: Value, holder: Value, related: Value): Obj {
  const key = asKey(given);
  const isTied = ({ name, args }: Decoration): boolean =>
    name === 'ForeignKey' &&
    related instanceof Class &&
    lineageOf(related).includes(resolved(evaluator, args[0]) as Class);
  const tied = holder instanceof Class ? lineageOf(holder).flatMap(decorationsOf).find(isTied) : undefined;
  if (!key.get('name')) key.properties.set('name', tied?.member ?? UNKNOWN);
  return key;
}

function throughOf(evaluator: Evaluator, given: Value): [through: Value, model: Value] {
  const isOptions = given instanceof Obj && given.constructor === Obj;
  const model = resolved(evaluator, isOptions ? given.get('model') : given);
  return [isOptions ? merged(given, new Obj({ model })) : model, model];
}

/** As sequelize-typescript makes it. */
function sixth(evaluator: Evaluator, source: Class, { name, member, args }: Decoration): AssociationCall[] {
  const [target, second] = [resolved(evaluator, args[0]), args[1]];
  const isOptions = second instanceof Obj && second.constructor === Obj;
  const short =
    name === 'BelongsToMany' ? { through: second, foreignKey: args[2], otherKey: args[3] } : { foreignKey: second };
  const options = merged(new Obj({ as: member }), isOptions ? second : new Obj(short));
  const setKey = (option: string, holder: Value, related: Value): unknown =>
    options.properties.set(option, keyOf(evaluator, options.get(option), holder, related));
  if (name === 'BelongsToMany') {
    const [through, join] = throughOf(evaluator, options.get('through'));
    options.properties.set('through', through);
    setKey('foreignKey', join, source);
    setKey('otherKey', join, target);
  } else if (name === 'BelongsTo') setKey('foreignKey', source, target);
  else setKey('foreignKey', target, source);
  return [[source, lowerFirst(name), target, options]];
}

/** Sequelize 7 has the actions on the key, names keys in camel case, and makes the opposite association too. */
function seventh(evaluator: Evaluator, source: Class, { name, member, args }: Decoration): AssociationCall[] {
  const target = resolved(evaluator, args[0]);
  const options = merged(
    new Obj({ as: member }),
    typeof args[1] === 'string' ? new Obj({ foreignKey: args[1] }) : args[1],
  );
  const keyFor = (option: string, model: Value, stem?: string): Obj => {
    const key = asKey(options.get(option));
    const { name: owner = '', primaryKeyAttributes: [id = 'id'] = [] } = (realModels.get(model as Obj) ??
      {}) as Partial<RealModel>;
    if (!key.get('name')) key.properties.set('name', (stem ?? lowerFirst(owner)) + upperFirst(id));
    for (const action of ['onDelete', 'onUpdate']) if (key.get(action)) options.properties.set(action, key.get(action));
    if (key.get('columnName')) key.properties.set('field', key.get('columnName'));
    options.properties.set(option, key);
    return key;
  };
  const inverse = asKey(options.get('inverse'));
  const as = inverse.get('as') ?? inverse.get('name');
  options.properties.delete('inverse');
  options.properties.set('constraints', options.get('foreignKeyConstraints') ?? true);
  const foreignKey =
    name === 'BelongsTo'
      ? keyFor('foreignKey', target, member)
      : keyFor('foreignKey', source, name === 'BelongsToMany' ? undefined : (as as string | undefined));
  const back = (method: string, more: Record<string, Value>): AssociationCall[] =>
    as === undefined ? [] : [[target, method, source, merged(options, new Obj({ as, ...more }))]];
  if (name === 'BelongsToMany') {
    options.properties.set('through', throughOf(evaluator, options.get('through'))[0]);
    const otherKey = keyFor('otherKey', target);
    return [
      [source, 'belongsToMany', target, options],
      ...back('belongsToMany', { foreignKey: otherKey, otherKey: foreignKey }),
    ];
  }
  const opposite =
    name === 'BelongsTo'
      ? back(String(inverse.get('type')), { sourceKey: options.get('targetKey') })
      : back('belongsTo', { targetKey: options.get('sourceKey') });
  return [[source, lowerFirst(name), target, options], ...opposite];
}

export const associationCalls = (
  evaluator: Evaluator,
  source: Class,
  decoration: Decoration,
  isSeventh: boolean,
): AssociationCall[] => (isSeventh ? seventh : sixth)(evaluator, source, decoration);
