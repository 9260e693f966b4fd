import { ts } from 'ts-morph';
import { entry, lookUp, words } from '../../analysis/collections.js';
import type { Evaluator } from '../../analysis/evaluate/evaluator.js';
import {
  Class,
  Closure,
  Getter,
  Lookup,
  Native,
  Obj,
  UNKNOWN,
  type Invocation,
  type Value,
} from '../../analysis/evaluate/values.js';
import { excerpt, where } from '../../analysis/source.js';
import { data, Definitions, FOREIGN, givenValues, realValues, UNCHECKED, VARIANTS } from './definitions.js';
import { addDiscriminator, type Discriminator } from './discriminators.js';
import { inert, mongoose, type RealPath, type RealSchema } from './internals.js';
import { KnownPlugin, type PluginUse } from './plugins.js';

export interface Virtual {
  getters: Value[];
  setters: Value[];
  /** With these it stands for documents of another model. */
  options?: Value;
}

export interface GivenHook {
  name: string | RegExp;
  when: 'pre' | 'post';
  run: Value;
  options: Value;
}

/** What the schemas of one project share. */
export interface SchemaContext {
  evaluator: Evaluator;
  version: number;
  /** The calls that were replayed. */
  calls: Set<ts.Node>;
  records: Map<RealSchema, SchemaRecord>;
}

/** The options that decide which paths a schema has. The real schema gets these. */
const SHAPING_OPTIONS = words('_id timestamps typeKey');

/** Under a condition, or once a model is made, these methods of a schema stop only the calls that depend on them. Any other stops the model. */
const NARROW_METHODS = words('pre post plugin index set path clone');

/** An option of our own on a real schema, which its clones keep: a function that gives its record. */
const ORIGINAL = '$original';

const MEMBERS = ['methods', 'statics', 'query'] as const;

const PATH_OPTIONS: Record<string, string> = { required: UNCHECKED, set: 'set', get: 'get' };

/** Stands in for one `Schema` during evaluation. It repeats the paths and indexes on a real one, and notes the rest. */
export class SchemaRecord {
  readonly handle: Obj = new Lookup((name) => this.member(name));
  readonly options = new Obj();
  readonly methods = new Obj();
  readonly statics = new Obj();
  readonly query = new Obj();
  readonly virtuals = new Map<string, Virtual>();
  readonly hooks: GivenHook[] = [];
  readonly plugins: PluginUse[] = [];
  /** What could not be followed, each with its place. */
  readonly problems: { node: ts.Node; message: string }[] = [];
  /** The schemas whose definitions were copied into this one. */
  readonly bases: SchemaRecord[] = [];
  /** Those that it has wherever it is that of a subdocument. */
  readonly discriminators: Discriminator[] = [];
  /** The options that were put on its paths afterwards. A copy of its definition lacks them. */
  private readonly pathOptions: [path: string, option: string, value: unknown][] = [];
  /** The decorated class that it was made from. */
  declaredBy?: Class;
  /** Whether the code that is being evaluated is sure to run wherever this schema is made. */
  private readonly isSure: () => boolean;
  /** Its functions when the first model was made from it. Mongoose ignores most of what is added later. */
  private compiled?: Map<string, Value>[];
  real: RealSchema = new mongoose.Schema({}, {});

  constructor(
    private readonly context: SchemaContext,
    readonly node: ts.Node,
    definition: Value,
    readonly givenOptions: Value,
  ) {
    const { evaluator } = context;
    this.isSure = evaluator.journal.mark();
    evaluator.copy(givenOptions, (key, value) => this.options.properties.set(key, value), this.options);
    if (this.options.open) this.problem(node, "the schema's options are only known at run time");
    this.options.open = false;
    const shaping = [...SHAPING_OPTIONS].flatMap((name) =>
      this.options.properties.has(name) ? [[name, this.known(this.options.get(name), node, name)]] : [],
    );
    const parts = Array.isArray(definition) ? definition : [definition];
    const first = this.recordOf(parts[0]) ? undefined : parts[0];
    this.attempt(node, () => {
      const real = { ...Object.fromEntries(shaping), suppressReservedKeysWarning: true };
      this.real = new mongoose.Schema(this.definition(first, node), real);
    });
    for (const part of parts) if (part !== first) this.add(part, undefined, node);
    for (const name of MEMBERS) this.addMembers(this[name], [this.options.get(name)]);
    const virtuals = this.options.get('virtuals');
    for (const [name, given] of virtuals instanceof Obj ? virtuals.properties : []) {
      const [getter, setter, more] = ['get', 'set', 'options'].map((key) => evaluator.get(given, key));
      this.virtuals.set(name, { getters: getter ? [getter] : [], setters: setter ? [setter] : [], options: more });
    }
    this.standFor(this.real);
  }

  standFor(real: RealSchema): void {
    this.context.records.delete(this.real);
    this.real = real;
    realValues.set(this.handle, real);
    this.context.records.set(real, this);
    real.options[ORIGINAL] = () => this;
    this.recordClones(real);
  }

  /** For `{ type: schema, _id: false }` Mongoose makes a clone, which has the functions that the schema has by then. */
  private recordClones({ paths }: RealSchema): void {
    for (const { schema } of Object.values(paths)) {
      if (!schema || this.context.records.has(schema)) continue;
      const original = (schema.options[ORIGINAL] as (() => SchemaRecord) | undefined)?.();
      if (!original) {
        this.recordClones(schema);
        continue;
      }
      const clone = new SchemaRecord(this.context, original.node, undefined, original.givenOptions);
      clone.inherit(original);
      for (const [key, value] of original.options.properties) clone.options.properties.set(key, value);
      clone.declaredBy = original.declaredBy;
      clone.standFor(schema);
    }
  }

  /** The user's methods, statics or query helpers. They may have been added one by one, or assigned as a whole. */
  members(kind: (typeof MEMBERS)[number]): Map<string, Value> {
    const assigned = this.handle.properties.get(kind);
    return new Map([...this[kind].properties, ...(assigned instanceof Obj ? assigned.properties : [])]);
  }

  noteCompiled(): void {
    if (this.compiled) return;
    this.compiled = MEMBERS.map((kind) => this.members(kind));
    for (const { schema } of this.real.childSchemas) this.context.records.get(schema)?.noteCompiled();
  }

  /** For use once all is evaluated. */
  checkMembers(): void {
    for (const [index, before] of (this.compiled ?? []).entries())
      for (const [name, value] of this.members(MEMBERS[index]!))
        if (before.get(name) !== value) this.problem(this.node, `its schema gets ${name} after the model is made`);
  }

  problem(node: ts.Node, message: string): void {
    this.problems.push({ node, message });
  }

  /** Applies a plugin, if the project has its code. */
  plugin([plugin, options]: Value[], node: ts.Node): void {
    const named = (node as ts.CallExpression).arguments?.[0] ?? node;
    if (plugin instanceof Closure)
      this.context.evaluator.call(plugin, { self: undefined, args: [this.handle, options], node });
    else if (plugin instanceof KnownPlugin) {
      this.requireSure(node);
      this.plugins.push({ name: plugin.name, options, indexes: this.real.indexes() });
    } else this.problem(node, `the plugin ${excerpt(named)} comes from a package`);
  }

  add(definition: Value, prefix: Value, node: ts.Node): void {
    const other = this.recordOf(definition);
    const added = other?.real ?? this.definition(definition, node);
    this.attempt(node, () => this.real.add(added, typeof prefix === 'string' ? prefix : undefined));
    this.recordClones(this.real);
    if (other) this.inherit(other);
    for (const [path, option, value] of other?.pathOptions ?? [])
      this.setOnPath((typeof prefix === 'string' ? prefix : '') + path, option, value);
  }

  private requireSure(node: ts.Node): void {
    if (!this.isSure()) this.problem(node, 'its schema is changed only under a condition');
  }

  private requireEffective(node: ts.Node): void {
    this.requireSure(node);
    if (this.compiled) this.problem(node, 'its schema is changed after the model is made');
  }

  private ifEffective(value: Value): Value {
    return this.isSure() && !this.compiled ? value : UNKNOWN;
  }

  private setOnPath(name: string, option: string, value: unknown): void {
    const path = this.real.path(name);
    if (path) path.options[option] = value;
    this.pathOptions.push([name, option, value]);
  }

  /** Its arguments are what the option `validate` takes as a list. A copy of the schema may or may not get it. */
  private addValidator(path: RealPath, { args, node }: Invocation): void {
    if (!this.isSure()) return this.setOnPath(path.path, UNCHECKED, inert);
    const stand = (): void => {};
    givenValues.set(stand, { value: args.length === 1 ? args[0] : args, node });
    path.validate(stand);
    this.pathOptions.push([path.path, UNCHECKED, inert]);
  }

  private inherit(other: SchemaRecord): void {
    this.bases.push(other, ...other.bases);
    for (const { node } of other.discriminators) this.problem(node, 'a schema with discriminators is copied');
    this.hooks.push(...other.hooks);
    this.plugins.push(...other.plugins);
    this.problems.push(...other.problems);
    for (const [name, virtual] of other.virtuals) this.virtuals.set(name, virtual);
    for (const name of MEMBERS) this.addMembers(this[name], [new Obj(Object.fromEntries(other.members(name)))]);
    for (const [key, value] of other.options.properties)
      if (!this.options.properties.has(key)) this.options.properties.set(key, value);
  }

  private recordOf(value: Value): SchemaRecord | undefined {
    return value instanceof Obj ? this.context.records.get(realValues.get(value) as RealSchema) : undefined;
  }

  private known(value: Value, node: ts.Node, what: string): unknown {
    return data(value, () => this.problem(node, `${what} is only known at run time`));
  }

  private attempt(node: ts.Node, run: () => void): void {
    // Mongoose warns of repeated indexes and the like. Those warnings are not ours to print.
    const { emitWarning } = process;
    process.emitWarning = inert;
    try {
      run();
    } catch (error) {
      this.problem(node, `Mongoose refuses it: ${(error as Error).message}`);
    } finally {
      process.emitWarning = emitWarning;
    }
  }

  private definition(value: Value, node: ts.Node): Record<string, unknown> {
    const typeKey = this.options.get('typeKey');
    const onOpen = (): void => this.problem(node, 'the list of fields is only known at run time');
    if (value instanceof Obj)
      return new Definitions(typeof typeKey === 'string' ? typeKey : 'type', this.context.version, onOpen).fields(
        value,
      );
    if (value != null) onOpen();
    return {};
  }

  /** `method('a', f)` or `method({ a })`. */
  private addMembers(owner: Obj, [first, second]: Value[]): void {
    if (typeof first === 'string') owner.properties.set(first, second);
    else this.context.evaluator.copy(first, (key, value) => owner.properties.set(key, value), owner);
  }

  private virtual(name: string): Virtual {
    return entry(this.virtuals, name, () => ({ getters: [], setters: [] }));
  }

  private recorded(run: (call: Invocation) => Value | void, otherwise: Value = this.handle): Native {
    return new Native((call) => {
      this.context.calls.add(call.node);
      return run(call) ?? otherwise;
    });
  }

  private virtualHandle({ args: [name, options], node }: Invocation): Value {
    if (typeof name !== 'string') return void this.problem(node, "a virtual's name is only known at run time");
    const virtual = this.virtual(name);
    if (!(options instanceof Obj) || options.open || ['ref', 'refPath', 'localField'].some((key) => options.get(key)))
      virtual.options ??= options;
    const handle = new Obj();
    handle.properties.set(
      'get',
      this.recorded(({ args }) => void (args[0] && virtual.getters.push(this.ifEffective(args[0]))), handle),
    );
    handle.properties.set(
      'set',
      this.recorded(({ args }) => void (args[0] && virtual.setters.push(this.ifEffective(args[0]))), handle),
    );
    return handle;
  }

  /** What `schema.path(name)` gives. Anything but a validator is noted as an option of that path. */
  private pathHandle({ args: [name, type], node }: Invocation): Value {
    if (typeof name === 'string' && type !== undefined) {
      this.requireEffective(node);
      return void this.add(new Obj({ [name]: type }), undefined, node);
    }
    const path = typeof name === 'string' ? this.real.path(name) : undefined;
    if (!path) return UNKNOWN;
    const handle: Obj = new Lookup((method) =>
      method === 'schema'
        ? (this.context.records.get(path.schema!)?.handle ?? UNKNOWN)
        : this.recorded((call) => {
            const option = lookUp(PATH_OPTIONS, method);
            const base = method === 'discriminator' && this.context.records.get(path.schema!);
            if (method === 'validate') this.addValidator(path, call);
            else if (option) this.setOnPath(path.path, option, inert);
            else if (!base) this.setOnPath(path.path, FOREIGN, `${method}() at ${where(call.node)}`);
            else {
              this.requireSure(call.node);
              const list = [...((path.options[VARIANTS] as Discriminator[] | undefined) ?? [])];
              addDiscriminator(list, base, this.recordOf(call.args[1]), call);
              this.setOnPath(path.path, VARIANTS, list);
            }
          }, handle),
    );
    return handle;
  }

  private loadClass(given: Value, node: ts.Node): void {
    if (!(given instanceof Class)) return this.problem(node, 'the class to load is only known at run time');
    if (given.parent) this.loadClass(given.parent, node);
    for (const [name, value] of given.properties)
      if (name !== 'name' && name !== 'prototype') this.statics.properties.set(name, value);
    for (const [name, value] of given.prototype.properties) {
      if (!(value instanceof Closure)) continue;
      const setter = (given.node as ts.ClassLikeDeclaration).members.find(
        (each): each is ts.SetAccessorDeclaration => ts.isSetAccessor(each) && each.name.getText() === name,
      );
      if (!(value instanceof Getter) && !setter) this.methods.properties.set(name, value);
      else
        this.virtuals.set(name, {
          getters: value instanceof Getter ? [value] : [],
          setters: setter ? [new Closure(setter, value.frame)] : [],
        });
    }
  }

  private member(name: string): Value {
    const hook = (when: 'pre' | 'post', { args: [names, run, more], node }: Invocation): void => {
      for (const each of Array.isArray(names) ? names : [names]) {
        if (typeof each === 'string' || each instanceof RegExp)
          this.hooks.push({ name: each, when, run: this.ifEffective(more ?? run), options: more && run });
        else this.problem(node, "a hook's name is only known at run time");
      }
    };
    const calls: Record<string, (call: Invocation) => Value | void> = {
      pre: (call) => hook('pre', call),
      post: (call) => hook('post', call),
      add: ({ args, node }) => this.add(args[0], args[1], node),
      remove: ({ args, node }) => this.attempt(node, () => this.real.remove(this.known(args[0], node, 'a path'))),
      plugin: ({ args, node }) => this.plugin(args, node),
      method: ({ args }) => this.addMembers(this.methods, args),
      static: ({ args }) => this.addMembers(this.statics, args),
      discriminator: (call) => void addDiscriminator(this.discriminators, this, this.recordOf(call.args[1]), call),
      loadClass: ({ args, node }) => this.loadClass(args[0], node),
      virtual: (call) => this.virtualHandle(call),
      path: (call) => this.pathHandle(call),
      index: ({ args: [keys, options], node }) =>
        this.attempt(node, () => {
          let isKnown = this.isSure();
          const [given, more] = [keys, options].map((each) => data(each, () => void (isKnown = false)));
          this.real.index(given ?? {}, isKnown ? more : { ...more!, [FOREIGN]: true });
        }),
      set: ({ args: [key, given], node }) => {
        const value = this.isSure() ? given : UNKNOWN;
        if (typeof key !== 'string') return this.problem(node, "an option's name is only known at run time");
        this.options.properties.set(key, value);
        if (SHAPING_OPTIONS.has(key) || key === 'collection') this.requireEffective(node);
        if (SHAPING_OPTIONS.has(key)) this.attempt(node, () => this.real.set(key, this.known(value, node, key)));
      },
      clone: ({ node }) => {
        const copy = new SchemaRecord(this.context, node, [this.handle], this.options);
        return copy.handle;
      },
    };
    const run = lookUp(calls, name);
    if (run)
      return this.recorded((call) => {
        if (!NARROW_METHODS.has(name)) this.requireEffective(call.node);
        return run(call);
      });
    if (name === 'get') return new Native(({ args }) => this.context.evaluator.get(this.options, args[0]));
    const { options, methods, statics, query } = this;
    return lookUp({ options, methods, statics, query }, name) ?? UNKNOWN;
  }
}
