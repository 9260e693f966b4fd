import { lookUp, words } from '../../../analysis/collections.js';
import { decorationsOf, lineageOf, type Decoration } from '../../../analysis/evaluate/decorators.js';
import { designTypeOf } from '../../../analysis/evaluate/design-types.js';
import type { Evaluator } from '../../../analysis/evaluate/evaluator.js';
import { Closure, Native, Obj, UNKNOWN, type Class, type Value } from '../../../analysis/evaluate/values.js';
import { lowerFirst } from '../../names.js';
import { dataType } from '../arguments.js';
import { isValidatorName } from '../internals.js';

const INFERRED_TYPES = {
  String: 'STRING',
  Number: 'INTEGER',
  BigInt: 'BIGINT',
  Boolean: 'BOOLEAN',
  Date: 'DATE',
  Buffer: 'BLOB',
};

/** The option that each decorator sets, to its argument or else to `true`. */
const OPTIONS = {
  PrimaryKey: 'primaryKey',
  AutoIncrement: 'autoIncrement',
  AllowNull: 'allowNull',
  Unique: 'unique',
  Default: 'defaultValue',
  ColumnName: 'field',
};

const VALIDATOR_NAMES = { Length: 'len', Is: 'is' };

const TIMESTAMPS = words('CreatedAt UpdatedAt DeletedAt');

export const validatorOf = (name: string): string | undefined =>
  lookUp(VALIDATOR_NAMES, name) ?? (isValidatorName(lowerFirst(name)) ? lowerFirst(name) : undefined);

export const ATTRIBUTE_DECORATORS = [
  'Column',
  'Attribute',
  'Index',
  'Validate',
  'ValidateAttribute',
  'Version',
  ...Object.keys(OPTIONS),
  ...TIMESTAMPS,
];

const isOptions = (value: Value): value is Obj => value instanceof Obj && value.constructor === Obj;

/** Adds one object's properties to another's. Validators add up. */
export function merge(target: Obj, source: Value): void {
  if (!isOptions(source)) return void (target.open ||= source !== undefined);
  target.open ||= source.open;
  for (const [key, value] of source.properties) {
    const [name, known] = [key === 'columnName' ? 'field' : key, target.properties.get(key)];
    if (key === 'validate' && isOptions(known)) merge(known, value);
    else target.properties.set(name, key === 'validate' && isOptions(value) ? merged(value) : value);
    const node = source.written?.get(key);
    if (node) (target.written ??= new Map()).set(name, node);
  }
}

export function merged(...sources: Value[]): Obj {
  const result = new Obj();
  for (const source of sources) merge(result, source);
  return result;
}

function columnOf(evaluator: Evaluator, owner: Class, { member, args: [given], descriptor }: Decoration): Obj {
  const column = given === undefined || isOptions(given) ? merged(given) : new Obj({ type: given });
  const declared = column.properties.has('type') ? undefined : designTypeOf(evaluator, owner, member!);
  if (!column.properties.has('type'))
    column.properties.set(
      'type',
      dataType(lookUp(INFERRED_TYPES, declared instanceof Obj ? declared.global : '') ?? '') ?? UNKNOWN,
    );
  for (const key of ['get', 'set']) {
    const accessor = descriptor instanceof Obj ? descriptor.get(key) : descriptor;
    if (accessor === undefined) continue;
    column.properties.set(key, accessor);
    owner.prototype.properties.delete(member!);
  }
  return column;
}

/** The options that a decorator adds to an attribute. */
function optionsOf({ name, args }: Decoration, isSeventh: boolean): Value {
  const [given = true, more] = args;
  const option = lookUp(OPTIONS, name);
  if (name === 'AttributeOptions') return given;
  if (name === 'NotNull' && isSeventh) return new Obj({ allowNull: !given });
  if (option) return new Obj({ [option]: name === 'Default' ? args[0] : given });
  if (name.startsWith('Validate'))
    return new Obj({ validate: given instanceof Closure ? new Obj({ valid: given }) : given });
  const validator = validatorOf(name);
  if (!validator) return undefined;
  if (name === 'Length' && isOptions(given))
    return new Obj({
      validate: new Obj({ len: new Obj({ args: [given.get('min'), given.get('max')], msg: given.get('msg') }) }),
    });
  const custom = name === 'Is' && [given, more].find((each) => each instanceof Closure || each instanceof Native);
  return new Obj({
    validate: new Obj(custom ? { [typeof given === 'string' ? given : 'is value']: custom } : { [validator]: given }),
  });
}

function addToIndex(indexes: Map<unknown, Obj>, { member, args: [given, field] }: Decoration): void {
  const options = typeof given === 'string' ? new Obj({ name: given }) : merged(given);
  const part = merged(field, new Obj({ name: member }));
  for (const key of ['length', 'order', 'collate'])
    if (options.properties.has(key)) part.properties.set(key, options.properties.get(key));
  const key = options.get('name') ?? (field ? given : options);
  const index = indexes.get(key) ?? indexes.set(key, merged(options, new Obj({ fields: [] }))).get(key)!;
  (index.get('fields') as Value[]).push(part);
}

/** The arguments of `init` that a class has from its decorators, and from those of the classes that it extends. */
export function definitionOf(evaluator: Evaluator, model: Class, isSeventh: boolean): [attributes: Obj, options: Obj] {
  const [attributes, options, indexes] = [new Obj(), new Obj(), new Map<unknown, Obj>()];
  for (const owner of lineageOf(model))
    for (const decoration of decorationsOf(owner)) {
      const { name, member, args } = decoration;
      if (name === 'Table') {
        merge(options, args[0]);
        // A name is that of one class, and does not pass to those that extend it.
        if (owner !== model)
          for (const key of isSeventh ? ['modelName', 'tableName'] : ['modelName']) options.properties.delete(key);
      }
      if (member === undefined) continue;
      const known = attributes.properties.get(member) as Obj | undefined;
      if (name === 'Column' || name === 'Attribute')
        attributes.properties.set(
          member,
          merged(isSeventh ? known : undefined, columnOf(evaluator, owner, decoration)),
        );
      else if (name === 'Index') addToIndex(indexes, decoration);
      else if (name === 'Version') options.properties.set('version', member);
      else if (TIMESTAMPS.has(name))
        merge(
          options,
          new Obj({ [lowerFirst(name)]: member, timestamps: true, ...(name === 'DeletedAt' && { paranoid: true }) }),
        );
      else if (optionsOf(decoration, isSeventh))
        attributes.properties.set(member, merged(known, optionsOf(decoration, isSeventh)));
    }
  if (indexes.size > 0 && (isSeventh || !options.properties.has('indexes')))
    options.properties.set('indexes', [...[options.get('indexes') ?? []].flat(), ...indexes.values()]);
  return [attributes, options];
}
