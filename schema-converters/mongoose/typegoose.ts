import type { ts } from 'ts-morph';
import { entry, words } from '../../analysis/collections.js';
import { partial } from '../../analysis/evaluate/builtins.js';
import { decorationsOf, decorator, lineageOf, type Decoration } from '../../analysis/evaluate/decorators.js';
import { designTypeOf } from '../../analysis/evaluate/design-types.js';
import { Class, Closure, Native, Obj, UNKNOWN, Unknown, type Value } from '../../analysis/evaluate/values.js';
import { copyOf, schemaType } from './definitions.js';
import type { Replay } from './replay.js';
import { SchemaRecord } from './schema-record.js';

/** The options of a list's property that are for its items. */
const ITEM_OPTIONS = words(
  'enum min max minlength maxlength minLength maxLength match trim lowercase uppercase ref refPath',
);

/** Its decorators, by the method of a schema that each calls. */
const SCHEMA_CALLS: Record<string, string> = { pre: 'pre', post: 'post', index: 'index', plugin: 'plugin' };

const KINDS = { ARRAY: 0, MAP: 1, NONE: 2 };

const isGlobal = (value: Value, name: string): boolean => value instanceof Obj && value.global === name;

/** Stands in for `@typegoose/typegoose`, which makes a model from a decorated class. */
class Typegoose {
  private readonly inner = new Map<Class, Value>();
  private readonly timeStamps = new Class('TimeStamps', undefined);
  private defaults: Value;

  constructor(private readonly replay: Replay) {}

  get library(): Obj {
    const names = ['prop', 'modelOptions', 'queryMethod', ...Object.keys(SCHEMA_CALLS)];
    const decorators = Object.fromEntries(
      names.flatMap((name) =>
        [name, name[0]!.toUpperCase() + name.slice(1)].map((spelling) => [spelling, decorator(name)]),
      ),
    );
    const { timeStamps } = this;
    return partial({
      ...decorators,
      mongoose: this.replay.library,
      PropType: new Obj(KINDS),
      WhatIsIt: new Obj(KINDS),
      Severity: new Obj({ ALLOW: 0, WARN: 1, ERROR: 2 }),
      TimeStamps: timeStamps,
      defaultClasses: partial({ TimeStamps: timeStamps }),
      getName: new Native(({ args: [target] }) => (target instanceof Class ? this.nameOf(target) : UNKNOWN)),
      setGlobalOptions: new Native(({ args: [options] }) => void (this.defaults = options)),
      buildSchema: new Native(({ args: [target, options], node }) =>
        target instanceof Class ? this.schema(target, [new Obj({ schemaOptions: options })], node) : UNKNOWN,
      ),
      addModelToTypegoose: new Native(({ args }) => args[0]),
      getModelForClass: new Native(({ args: [target, options], node }) => this.model(target, options, node)),
      getDiscriminatorModelForClass: new Native(({ args: [base, target], node }) => {
        if (!(target instanceof Class)) return UNKNOWN;
        const discriminator = this.replay.evaluator.get(base, 'discriminator');
        // Which of the base class's hooks and options it takes a second time depends on the version.
        this.replay.definitions.get(base as Obj)?.schema.problem(node, "Typegoose's discriminators are not followed");
        return this.call(discriminator, node, this.nameOf(target), this.schema(target, [], node));
      }),
    });
  }

  private call(callee: Value, node: ts.Node, ...args: Value[]): Value {
    return callee instanceof Native ? callee.run({ self: undefined, args, node }) : UNKNOWN;
  }

  /** One group of the options that a class has from those it extends, from itself, and from `more`. */
  private optionsOf(target: Class, group: string, more: Value[]): Obj {
    const { evaluator } = this.replay;
    const own = lineageOf(target).flatMap((each) =>
      decorationsOf(each).flatMap(({ name, args }) => (name === 'modelOptions' ? args : [])),
    );
    const merged = new Obj(
      group === 'schemaOptions' && lineageOf(target).includes(this.timeStamps) ? { timestamps: true } : {},
    );
    for (const options of [this.defaults, ...own, ...more].filter(Boolean))
      evaluator.copy(evaluator.get(options, group), (key, value) => merged.properties.set(key, value), merged);
    return merged;
  }

  private nameOf(target: Class, more: Value[] = []): Value {
    const [options, base] = [this.optionsOf(target, 'options', more), target.get('name')];
    const custom = options.get('customName');
    if (!options.get('automaticName')) return custom ?? base;
    const suffix = custom ?? this.optionsOf(target, 'schemaOptions', more).get('collection');
    return suffix === undefined ? base : typeof suffix === 'string' ? `${String(base)}_${suffix}` : UNKNOWN;
  }

  private model(target: Value, options: Value, node: ts.Node): Value {
    if (!(target instanceof Class)) return this.replay.skip(node, 'its class is only known at run time');
    const { evaluator, library } = this.replay;
    const all = [...decorationsOf(target).flatMap(({ name, args }) => (name === 'modelOptions' ? args : [])), options];
    const connection = all
      .map((each) => each && evaluator.get(each, 'existingConnection'))
      .findLast((each) => each instanceof Obj);
    const model = evaluator.get(connection ?? library, 'model');
    return this.call(model, node, this.nameOf(target, [options]), this.schema(target, [options], node));
  }

  private schema(target: Class, more: Value[], node: ts.Node): Value {
    const [definition, all] = [
      new Obj(),
      lineageOf(target).flatMap((owner) => decorationsOf(owner).map((each) => [owner, each] as const)),
    ];
    const isVirtual = ({ args: [options] }: Decoration): boolean =>
      options instanceof Obj && options.properties.has('localField');
    const properties = all.filter(([, { name }]) => name === 'prop');
    for (const [owner, each] of properties)
      if (!isVirtual(each)) definition.properties.set(each.member!, this.property(owner, each, node));
    const record = new SchemaRecord(this.replay, node, definition, this.optionsOf(target, 'schemaOptions', more));
    record.declaredBy = target;
    const call = (method: string, at: ts.Node, ...args: Value[]): Value =>
      this.call(record.handle.get(method), at, ...args);
    call('loadClass', node, target);
    for (const [, each] of properties)
      if (isVirtual(each)) call('virtual', each.node, each.member, this.withRef(each.args[0] as Obj, node));
    for (const [, { name, args, node: at }] of all)
      if (Object.hasOwn(SCHEMA_CALLS, name)) call(SCHEMA_CALLS[name]!, at, ...args);
    return record.handle;
  }

  /** `() => X` gives `X`. */
  private resolved(value: Value, node: ts.Node): Value {
    return value instanceof Closure ? this.replay.evaluator.call(value, { self: undefined, args: [], node }) : value;
  }

  private withRef(options: Obj, node: ts.Node): Obj {
    if (!options.properties.has('ref')) return options;
    const ref = this.resolved(options.get('ref'), node);
    // A class that is declared further on is looked up once all are.
    return ref instanceof Class ? copyOf(options, { ref: this.nameOf(ref) }) : options;
  }

  private property(owner: Class, { member, args: [given = new Obj(), kind] }: Decoration, node: ts.Node): Value {
    if (!(given instanceof Obj)) return UNKNOWN;
    const declared = designTypeOf(this.replay.evaluator, owner, member!);
    const explicit = this.resolved(given.get('type') ?? given.get('items'), node);
    const isRef = given.properties.has('ref') || given.properties.has('refPath');
    const isMap = kind === KINDS.MAP || (kind === undefined && isGlobal(declared, 'Map'));
    const isList =
      kind === KINDS.ARRAY || Array.isArray(explicit) || (kind === undefined && isGlobal(declared, 'Array'));
    let type = (Array.isArray(explicit) ? explicit[0] : explicit) ?? (isList || isMap ? undefined : declared);
    if (isRef && !['String', 'Number', 'Buffer'].some((name) => isGlobal(type, name))) type = schemaType('ObjectId');
    else if (type instanceof Class) type = this.subschema(type, node);
    const options = this.withRef(given, node);
    const values = this.resolved(options.get('enum'), node);
    const isEnum = values instanceof Obj && !values.open && !values.properties.has('values');
    const members = isEnum
      ? [...values.properties.values()].filter((each) => isGlobal(type, 'Number') === (typeof each === 'number'))
      : values;
    const all = copyOf(options, { type: type ?? schemaType('Mixed'), ...(values !== undefined && { enum: members }) });
    if (given.properties.has('discriminators') || Number(given.get('dim')) > 1 || Array.isArray(type)) return UNKNOWN;
    if (!isList && !isMap) return all;
    const item = new Obj(
      Object.fromEntries([...all.properties].filter(([key]) => key === 'type' || ITEM_OPTIONS.has(key))),
    );
    const outer = copyOf(
      all,
      isMap ? { type: Object.assign(new Obj(), { global: 'Map' }), of: item } : { type: [item] },
    );
    for (const key of ITEM_OPTIONS) outer.properties.delete(key);
    return type instanceof Unknown ? UNKNOWN : outer;
  }

  private subschema(target: Class, node: ts.Node): Value {
    // A class that holds itself is unknown inside itself.
    return entry(
      this.inner,
      target,
      () => (this.inner.set(target, UNKNOWN), this.schema(target, [], target.node ?? node)),
    );
  }
}

export const typegooseLibrary = (replay: Replay): Obj => new Typegoose(replay).library;
