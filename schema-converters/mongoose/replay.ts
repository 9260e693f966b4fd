import type { ts } from 'ts-morph';
import { entry, words } from '../../analysis/collections.js';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { partial } from '../../analysis/evaluate/builtins.js';
import { Evaluator } from '../../analysis/evaluate/evaluator.js';
import { Lookup, Native, Obj, UNKNOWN, type Invocation, type Value } from '../../analysis/evaluate/values.js';
import type { Project } from '../../analysis/project.js';
import { diagnostic, where } from '../../analysis/source.js';
import { realValues, schemaType, valueClass } from './definitions.js';
import { addDiscriminator, type Discriminator } from './discriminators.js';
import { GlobalPlugins } from './global-plugins.js';
import { mongoose, type RealSchema } from './internals.js';
import { nestLibrary } from './nest.js';
import { knownPlugins } from './plugins.js';
import { SchemaRecord, type SchemaContext } from './schema-record.js';
import { typegooseLibrary } from './typegoose.js';

/** One call of `model(name, schema)`. */
export interface Definition {
  name: string;
  node: ts.Node;
  schema: SchemaRecord;
  /** `undefined` where it is only known at run time. */
  collection: string | undefined;
  /** The registry of the connection that it is on. */
  connection: Obj;
  discriminators: Discriminator[];
}

const TYPE_NAMES = words('ObjectId Mixed Decimal128 Number Date');

/** Stands in for the `mongoose` package during evaluation. */
export class Replay implements SchemaContext {
  readonly evaluator: Evaluator;
  readonly calls = new Set<ts.Node>();
  readonly records = new Map<RealSchema, SchemaRecord>();
  readonly definitions = new Map<Obj, Definition>();
  /** The models that `discriminator` gave. Each also has its base's definition. */
  readonly discriminators = new Map<Obj, Discriminator>();
  /** What each call of `model` or `discriminator` gave, whether it defined a model or looked one up. */
  readonly given = new Map<ts.Node, Set<Value>>();
  readonly diagnostics: Diagnostic[] = [];
  readonly library: Obj;
  private readonly plugins = new GlobalPlugins(this);
  private pluralize: ((name: string) => string) | undefined = mongoose.pluralize();

  constructor(
    private readonly project: Project,
    readonly version: number,
  ) {
    const [types, values] = [new Lookup(schemaType), new Lookup(valueClass)];
    const schema = this.recorded(({ args, node }) => new SchemaRecord(this, node, args[0], args[1]).handle);
    schema.parent = new Lookup((name) => (name === 'Types' ? types : schemaType(name)));
    const connection = this.connection();
    this.library = new Lookup((name) => {
      if (name === 'Schema') return schema;
      if (name === 'SchemaTypes') return types;
      if (name === 'Types' || name === 'mongo') return values;
      if (name === 'default' || name === 'mongoose') return this.library;
      if (name === 'connect') return new Native(() => this.library);
      if (name === 'connection') return connection;
      if (name === 'createConnection') return new Native(() => this.connection());
      if (name === 'plugin') return this.recorded((call) => (this.plugins.add(call), this.library));
      if (name === 'pluralize') return this.recorded((call) => this.setPluralize(call));
      return TYPE_NAMES.has(name) ? schemaType(name) : connection.get(name);
    });
    const typegoose = typegooseLibrary(this);
    this.evaluator = new Evaluator(project, {
      ...{ mongoose: this.library, mongodb: values, bson: values, '@nestjs/mongoose': nestLibrary(this) },
      ...{ '@typegoose/typegoose': typegoose, '@typegoose/typegoose/lib/defaultClasses': typegoose },
      ...knownPlugins(),
    });
  }

  skip(node: ts.Node, why: string): Value {
    this.diagnostics.push(diagnostic('unreadable-model', node, `this model is left out: ${why}`));
    return UNKNOWN;
  }

  private recorded(run: (call: Invocation) => Value): Native {
    return new Native((call) => {
      this.calls.add(call.node);
      return run(call);
    });
  }

  private setPluralize({ args }: Invocation): Value {
    const isOff = args[0] == null && !this.evaluator.journal.uncertain;
    if (args.length > 0) this.pluralize = isOff ? (name) => name : undefined;
    return UNKNOWN;
  }

  connection(): Obj {
    const [models, plugins] = [new Obj(), new GlobalPlugins(this)];
    const handle: Obj = partial({
      models,
      model: this.recorded((call) => {
        const model = this.model(models, call, call.self === handle ? [plugins, this.plugins] : [this.plugins]);
        entry(this.given, call.node, () => new Set()).add(model);
        return model;
      }),
      modelNames: new Native(() => [...models.properties.keys()]),
      plugin: this.recorded((call) => (plugins.add(call), handle)),
      asPromise: new Native(() => handle),
      useDb: new Native(() => this.connection()),
    });
    return handle;
  }

  private schemaFrom(value: Value, node: ts.Node): SchemaRecord | undefined {
    if (!(value instanceof Obj)) return undefined;
    const record = this.records.get(realValues.get(value) as RealSchema);
    return record ?? (value.constructor === Obj ? new SchemaRecord(this, node, value, undefined) : undefined);
  }

  /** One process cannot give a name two schemas. So a second one is that of another program, such as a script. */
  private again(model: Value, given: Value, node: ts.Node): Value {
    const first = this.discriminators.get(model as Obj) ?? this.definitions.get(model as Obj);
    const schema = this.schemaFrom(given, node);
    const originOf = (record: SchemaRecord): unknown => record.declaredBy ?? record.node;
    if (!first || (first.node === node && !schema) || (schema && originOf(schema) === originOf(first.schema)))
      return model;
    // Where other files load it, a look-up by name may mean either.
    if (this.project.withDependents([this.project.sourceOf(node)]).size > 1)
      first.schema.problem(node, 'another schema has its name');
    return this.skip(node, `the model at ${where(first.node)} has its name`);
  }

  private model(models: Obj, { args, node }: Invocation, plugins: GlobalPlugins[]): Value {
    const [name, given, collectionArgument] = args;
    const skip = (why: string): Value => this.skip(node, why);
    if (typeof name !== 'string') return args.length > 1 ? skip('its name cannot be worked out') : UNKNOWN;
    if (models.properties.has(name))
      return given === undefined ? models.get(name) : this.again(models.get(name), given, node);
    if (args.length < 2) return this.evaluator.fail();
    const schema = this.schemaFrom(given, node);
    if (!schema) return skip('its schema is only known at run time');
    for (const each of plugins) each.applyTo(schema);
    schema.noteCompiled();
    const named = collectionArgument ?? schema.options.get('collection') ?? this.pluralize?.(name);
    const collection = typeof named === 'string' ? named : undefined;
    const definition: Definition = { name, node, schema, collection, connection: models, discriminators: [] };
    return this.register(definition, name);
  }

  private register(definition: Definition, name: string): Obj {
    const discriminator = this.recorded((call) => {
      const { discriminators, schema } = definition;
      const added = addDiscriminator(discriminators, schema, this.schemaFrom(call.args[1], call.node), call);
      if (!added) return UNKNOWN;
      this.plugins.applyInside(added.schema);
      added.schema.noteCompiled();
      const model = this.register(definition, added.name);
      this.discriminators.set(model, added);
      entry(this.given, call.node, () => new Set()).add(model);
      return model;
    });
    const handle = partial({ discriminator, schema: name === definition.name ? definition.schema.handle : UNKNOWN });
    handle.properties.set('modelName', name);
    definition.connection.properties.set(name, handle);
    this.definitions.set(handle, definition);
    return handle;
  }
}
