import type { ts } from 'ts-morph';
import type { Evaluator } from '../../analysis/evaluate/evaluator.js';
import { Closure, Lookup, Obj, UNKNOWN, type Class, type Value } from '../../analysis/evaluate/values.js';
import { excerpt } from '../../analysis/source.js';
import { data, Definitions, realValues } from './definitions.js';
import type { Discriminator } from './discriminators.js';
import { inert, mongoose, type RealSchema } from './internals.js';
import { SHAPING_OPTIONS } from './options.js';
import { KnownPlugin, type PluginUse } from './plugins.js';
import { SchemaHandle } from './schema-handle.js';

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

/** An option of our own on a real schema, which its clones keep: a function that gives its record. */
const ORIGINAL = '$original';

const MEMBERS = ['methods', 'statics', 'query'] as const;

/** What evaluation has learnt of one `Schema`. It repeats the paths and indexes on a real one, and notes the rest. */
export class SchemaRecord {
  readonly handle: Obj = new Lookup((name) => new SchemaHandle(this, this.context).member(name));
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
  readonly pathOptions: [path: string, option: string, value: unknown][] = [];
  /** The decorated class that it was made from. */
  declaredBy?: Class;
  /** Whether the code that is being evaluated is sure to run wherever this schema is made. */
  readonly isSure: () => boolean;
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

  clone(node: ts.Node): SchemaRecord {
    return new SchemaRecord(this.context, node, [this.handle], this.options);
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

  requireSure(node: ts.Node): void {
    if (!this.isSure()) this.problem(node, 'its schema is changed only under a condition');
  }

  requireEffective(node: ts.Node): void {
    this.requireSure(node);
    if (this.compiled) this.problem(node, 'its schema is changed after the model is made');
  }

  ifEffective(value: Value): Value {
    return this.isSure() && !this.compiled ? value : UNKNOWN;
  }

  setOnPath(name: string, option: string, value: unknown): void {
    const path = this.real.path(name);
    if (path) path.options[option] = value;
    this.pathOptions.push([name, option, value]);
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

  recordOf(value: Value): SchemaRecord | undefined {
    return value instanceof Obj ? this.context.records.get(realValues.get(value) as RealSchema) : undefined;
  }

  known(value: Value, node: ts.Node, what: string): unknown {
    return data(value, () => this.problem(node, `${what} is only known at run time`));
  }

  attempt(node: ts.Node, run: () => void): void {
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
  addMembers(owner: Obj, [first, second]: Value[]): void {
    if (typeof first === 'string') owner.properties.set(first, second);
    else this.context.evaluator.copy(first, (key, value) => owner.properties.set(key, value), owner);
  }
}
