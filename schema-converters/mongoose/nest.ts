import type { ts } from 'ts-morph';
import { partial } from '../../analysis/evaluate/builtins.js';
import { decorationsOf, decorator, lineageOf } from '../../analysis/evaluate/decorators.js';
import { designTypeOf } from '../../analysis/evaluate/design-types.js';
import { Class, Closure, Native, Obj, UNKNOWN, type Invocation, type Value } from '../../analysis/evaluate/values.js';
import { copyOf, isValueClass, UNCAST } from './definitions.js';
import type { Replay } from './replay.js';
import { SchemaRecord } from './schema-record.js';

const DEEPEST = 16;

/** Stands in for `@nestjs/mongoose`, which makes schemas from decorated classes and registers them in modules. */
class Nest {
  private readonly raw = new WeakSet<Obj>();
  private readonly connections = new Map<Value, Obj>();

  constructor(private readonly replay: Replay) {}

  get library(): Obj {
    const { replay } = this;
    const eachItem = (register: (item: Value, connection: Obj, node: ts.Node) => void): Native =>
      new Native(({ args: [items = [], name], node }) => {
        if (!Array.isArray(items)) replay.skip(node, 'the list of models is only known at run time');
        for (const item of Array.isArray(items) ? items : []) register(item, this.connection(name), node);
        return UNKNOWN;
      });
    const fromFactory = (item: Value, node: ts.Node): Value =>
      replay.evaluator.call(replay.evaluator.get(item, 'useFactory'), {
        self: undefined,
        args: Array(8).fill(UNKNOWN),
        node,
      });
    return partial({
      ...Object.fromEntries(['Prop', 'Schema', 'Virtual'].map((name) => [name, decorator(name)])),
      raw: new Native(({ args: [value] }) => (value instanceof Obj && this.raw.add(value), value)),
      SchemaFactory: partial({ createForClass: new Native((call) => this.schema(call)) }),
      DefinitionsFactory: partial({
        createForClass: new Native(({ args, node }) => this.definition(args[0], node, 0)),
      }),
      MongooseModule: partial({
        forFeature: eachItem((item, on, node) => this.register(item, replay.evaluator.get(item, 'schema'), on, node)),
        forFeatureAsync: eachItem((item, on, node) => this.register(item, fromFactory(item, node), on, node)),
      }),
    });
  }

  private connection(name: Value): Obj {
    if (name === undefined) return this.replay.library;
    if (!this.connections.has(name)) this.connections.set(name, this.replay.connection());
    return this.connections.get(name)!;
  }

  private register(item: Value, schema: Value, connection: Obj, node: ts.Node): void {
    const { evaluator } = this.replay;
    const get = (name: string, from = item): Value => evaluator.get(from, name);
    const call = (owner: Value, name: string, ...args: Value[]): Value =>
      evaluator.call(get(name, owner), { self: owner, args, node });
    const model = call(connection, 'model', get('name'), schema, get('collection'));
    const children = get('discriminators');
    for (const child of children === undefined ? [] : [children].flat())
      call(model, 'discriminator', get('name', child), get('schema', child), get('value', child));
  }

  private schema({ args: [target], node }: Invocation): Value {
    if (!(target instanceof Class)) return UNKNOWN;
    this.replay.calls.add(node);
    const record = new SchemaRecord(this.replay, node, this.definition(target, node, 0), optionsOf(target));
    record.declaredBy = target;
    for (const { name, member, args } of lineageOf(target).flatMap(decorationsOf)) {
      const [getter, setter, options] = ['get', 'set', 'options'].map((key) =>
        this.replay.evaluator.get(args[0] ?? new Obj(), key),
      );
      if (name === 'Virtual')
        record.virtuals.set(member!, { getters: getter ? [getter] : [], setters: setter ? [setter] : [], options });
    }
    return record.handle;
  }

  /** Only a class with `@Schema` gives its properties. */
  private definition(target: Value, node: ts.Node, depth: number): Value {
    if (!(target instanceof Class) || depth > DEEPEST) return UNKNOWN;
    const definition = new Obj();
    for (const owner of lineageOf(target).filter((each) => decorationsOf(each).some(({ name }) => name === 'Schema')))
      for (const { name, member, args } of decorationsOf(owner))
        if (name === 'Prop')
          definition.properties.set(member!, this.inspected(this.typed(owner, member!, args[0]), node, depth));
    return definition;
  }

  /** Without a `type`, a property has that of its annotation. */
  private typed(owner: Class, member: string, given: Value = new Obj()): Value {
    const isOptions = given instanceof Obj && given.constructor === Obj && !this.raw.has(given);
    if (!isOptions || given.get('type') !== undefined) return given;
    const type = designTypeOf(this.replay.evaluator, owner, member);
    return copyOf(given, { type: type instanceof Obj && type.global === 'Array' ? [] : type });
  }

  private inspected(value: Value, node: ts.Node, depth: number): Value {
    const { evaluator } = this.replay;
    const inner = (part: Value): Value => this.inspected(part, node, depth + 1);
    if (depth > DEEPEST) return UNKNOWN;
    if (Array.isArray(value)) return value.slice(0, 1).map(inner);
    if (value instanceof Closure) return inner(evaluator.call(value, { self: undefined, args: [], node }));
    if (value instanceof Obj && isValueClass(value)) return new Obj({ type: value, [UNCAST]: true });
    if (value instanceof Class) {
      const [definition, options] = [this.definition(value, node, depth), optionsOf(value)];
      return options ? new SchemaRecord(this.replay, value.node!, definition, options).handle : definition;
    }
    if (!(value instanceof Obj) || value.constructor !== Obj || !value.properties.has('type')) return value;
    const type = value.get('type');
    return copyOf(value, type instanceof Obj && isValueClass(type) ? { [UNCAST]: true } : { type: inner(type) });
  }
}

const optionsOf = (target: Class): Value => decorationsOf(target).find(({ name }) => name === 'Schema')?.args[0];

export const nestLibrary = (replay: Replay): Obj => new Nest(replay).library;
