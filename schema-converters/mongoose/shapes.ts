import { ts } from 'ts-morph';
import { entry, words } from '../../analysis/collections.js';
import { Closure, Obj, UNKNOWN, type Value } from '../../analysis/evaluate/values.js';
import type { Porter } from '../../analysis/portable-code.js';
import { where } from '../../analysis/source.js';
import { fieldsAlong, type DocumentField, type Shape, type ShapeBehaviour } from '../document-model.js';
import { identifier, Names, pascalCase } from '../names.js';
import { givenValues } from './definitions.js';
import type { RealPath, RealSchema } from './internals.js';
import { blankField, itemOf, readPath } from './paths.js';
import type { SchemaContext, SchemaRecord } from './schema-record.js';
import { readVirtuals } from './virtuals.js';

/** Schema options that change nothing that a converted query does, or that are read elsewhere. */
const UNDERSTOOD_OPTIONS =
  words(`_id id collection timestamps typeKey versionKey minimize toJSON toObject methods statics
  virtuals query autoIndex autoCreate bufferCommands bufferTimeoutMS strictQuery discriminatorKey usePushEach
  suppressReservedKeysWarning skipVersioning autoSearchIndex`);

/** These words are operators in Prisma's filters. */
const RESERVED_FIELDS = ['AND', 'OR', 'NOT'];

function conversionOf(options: Value): ShapeBehaviour['toJSON'] {
  if (options == null) return { custom: false };
  if (!(options instanceof Obj) || options.open) return { custom: true };
  const isPlain = ([key, value]: [string, Value]): boolean =>
    key === 'virtuals'
      ? typeof value === 'boolean'
      : key === 'versionKey' || (key === 'getters' && (value === false || options.properties.has('virtuals')));
  const virtuals = options.get('virtuals');
  return {
    virtuals: typeof virtuals === 'boolean' ? virtuals : undefined,
    custom: ![...options.properties].every(isPlain),
  };
}

function behaviourOf(record: SchemaRecord | undefined): ShapeBehaviour {
  const option = (name: string): Value => record?.options.get(name);
  const behaviour = {
    hooks: record?.hooks ?? [],
    methods: new Set(record?.members('methods').keys()),
    setters: new Set<string>(),
    populates: new Set<string>(),
    hasIdVirtual: option('id') !== false,
    minimize: option('minimize') !== false,
    toJSON: conversionOf(option('toJSON')),
    toObject: conversionOf(option('toObject')),
  };
  for (const name of ['toJSON', 'toObject'] as const) behaviour[name].custom ||= behaviour.methods.has(name);
  behaviour.toJSON.custom ||= behaviour.methods.has('toObject');
  return behaviour;
}

/** The options of a schema that change what its queries do, in ways that are not carried over. */
export function unsupportedOptions({ options }: SchemaRecord): string[] {
  const timestamps = options.get('timestamps');
  const isDefault = (name: string, value: Value): boolean =>
    value === undefined || value === (name === 'strict' || name === 'validateBeforeSave');
  return [
    ...[...options.properties].flatMap(([name, value]) =>
      UNDERSTOOD_OPTIONS.has(name) || isDefault(name, value) ? [] : name,
    ),
    ...(timestamps instanceof Obj && timestamps.properties.has('currentTime') ? ['timestamps.currentTime'] : []),
  ];
}

/** Which fields TypeScript lets be missing: those that the schema's own interface marks, or that Mongoose infers so. */
function optionalityOf(record: SchemaRecord | undefined): (field: DocumentField) => boolean {
  const node = record?.node;
  const tree = node?.getSourceFile();
  const argument = (node as ts.NewExpression | undefined)?.typeArguments?.[0]?.getText();
  const name = argument ?? /\bmodel<(\w+)/.exec(tree?.text ?? '')?.[1];
  // `models.X || model(…)` has no type, so the code counts on nothing.
  if (name === undefined && /\bmodels\??[.[]/.test(tree?.text ?? '')) return () => false;
  if (name === undefined) return (field) => !field.required && !field.default && !field.timestamp;
  const declared = tree!.statements.filter(ts.isInterfaceDeclaration).find((each) => each.name.text === name);
  return ({ path }) =>
    declared?.members.some((member) => member.name?.getText() === path && member.questionToken) ?? false;
}

/** An empty array is no position, so Mongoose gives none to a path with a geo index. */
function dropEmptyPoints(shape: Shape, real: RealSchema): void {
  for (const [path, kind] of real.indexes().flatMap(([keys]) => Object.entries(keys)))
    for (const each of /^2d/.test(String(kind)) ? [path, `${path}.coordinates`] : []) {
      const field = fieldsAlong(shape, each)?.at(-1);
      if (field?.default?.kind === 'value' && String(field.default.value) === '') field.default = undefined;
    }
}

/** Turns real schemas into shapes, each once. */
export class Shapes {
  /** The name in each field's `ref`; `undefined` where the model is chosen at run time. */
  readonly refs = new Map<DocumentField, string | undefined>();
  /** The schemas that each shape was made from, its inner ones included. */
  readonly recordsOf = new Map<Shape, SchemaRecord[]>();
  private readonly made = new Map<RealSchema, Shape>();
  private readonly open: RealSchema[] = [];

  constructor(
    private readonly context: SchemaContext,
    private readonly typeNames: Names,
    private readonly porter: Porter,
  ) {}

  /** `extra` are the paths that discriminators add. */
  read(real: RealSchema, name: string, kind: Shape['kind'], extra: Record<string, RealPath> = {}): Shape {
    const record = this.context.records.get(real);
    const paths = Object.entries({ ...real.paths, ...extra, ...real.paths }).filter(([key]) => !key.includes('$*'));
    this.open.push(real);
    const shape = this.fromPaths(paths, name, kind, record);
    this.open.pop();
    for (const role of ['createdAt', 'updatedAt'] as const) {
      const path = real.$timestamps?.[role];
      const field = shape.fields.find((each) => each.path === path && each.type === 'Date');
      if (field) Object.assign(field, { timestamp: role, typedOptional: false });
      else if (path && record)
        record.problem(record.node, `the timestamp ${path} is not a date at the top of the document`);
    }
    const { behaviour } = shape;
    behaviour.hasIdVirtual &&= '_id' in real.paths && !('id' in real.paths) && !record?.virtuals.has('id');
    const records = [...this.context.records.values()];
    const ownNames = new Set(records.flatMap((each) => [...each.virtuals.keys(), ...each.members('methods').keys()]));
    readVirtuals(shape, record?.virtuals ?? new Map(), ownNames, this.porter);
    dropEmptyPoints(shape, real);
    for (const [, path] of paths)
      for (const alias of [path.options.alias ?? []].flat().map(String)) {
        shape.virtuals.set(alias, undefined);
        behaviour.setters.add(alias);
      }
    if (record) this.recordsOf.get(shape)!.push(record);
    return shape;
  }

  private fromPaths(paths: [string, RealPath][], name: string, kind: Shape['kind'], record?: SchemaRecord): Shape {
    const behaviour =
      kind === 'nested'
        ? { ...behaviourOf(undefined), hasIdVirtual: false, minimize: behaviourOf(record).minimize }
        : behaviourOf(record);
    const shape: Shape = { name, kind, fields: [], virtuals: new Map(), behaviour };
    const groups = new Map<string, [string, RealPath][]>();
    for (const [key, path] of paths) {
      const [head, ...rest] = key.split('.');
      entry(groups, head!, () => []).push([rest.join('.'), path]);
    }
    const isOptional = optionalityOf(record);
    for (const [key, inner] of groups) {
      const typeName = (): string => this.typeNames.take(name + pascalCase(key));
      const own = inner.find(([rest]) => rest === '')?.[1];
      const field: DocumentField = own
        ? this.field(key, own, typeName, record)
        : { ...blankField(key), type: 'Composite', shape: this.fromPaths(inner, typeName(), 'nested', record) };
      field.typedOptional = own !== undefined && isOptional(field);
      shape.fields.push(field);
    }
    shape.fields.sort((a, b) => Number(b.path === '_id') - Number(a.path === '_id'));
    const names = new Names([...RESERVED_FIELDS, ...shape.fields.map(({ path }) => path)]);
    for (const field of shape.fields) {
      if (field.path === '_id') field.name = names.take('id', 'mongoId');
      else if (identifier(field.path) !== field.path || RESERVED_FIELDS.includes(field.path))
        field.name = names.take(identifier(field.path));
    }
    this.recordsOf.set(
      shape,
      shape.fields.flatMap((field) => (field.shape && this.recordsOf.get(field.shape)) ?? []),
    );
    return shape;
  }

  /** A ref is a name or a model, or a function that gives one. */
  private refName(ref: unknown): string | undefined {
    let { value } = givenValues.get(ref as object) ?? {};
    const { evaluator } = this.context;
    if (value instanceof Closure) {
      const [callee, node] = [value, value.node];
      value = evaluator.bounded(node, () => evaluator.call(callee, { self: UNKNOWN, args: [UNKNOWN], node }));
    }
    const name = value instanceof Obj ? value.properties.get('modelName') : value;
    return typeof name === 'string' ? name : undefined;
  }

  private field(key: string, path: RealPath, typeName: () => string, owner?: SchemaRecord): DocumentField {
    const field = readPath(key, path, this.porter);
    const { ref, refPath } = { ...itemOf(path).options, ...path.options };
    if (ref ?? refPath) this.refs.set(field, this.refName(ref));
    if (field.type !== 'Composite') return field;
    const real = path.schema!;
    const origin = this.context.records.get(real);
    const what = this.open.includes(real)
      ? `a schema that holds itself${origin ? ` (${where(origin.node)})` : ''}`
      : Object.keys(real.paths).length === 0 && 'a schema with no fields';
    if (what) return Object.assign(field, { type: 'Mixed', foreign: { what, prismaType: 'Json' } });
    const shape = entry(this.made, real, () => this.read(real, typeName(), 'subdocument'));
    if (!origin && owner) {
      // A schema that Mongoose makes from a plain object takes some of the options that its parent was made with.
      shape.behaviour.minimize = behaviourOf(owner).minimize;
      for (const name of field.list && this.context.version > 6 ? (['toJSON', 'toObject'] as const) : [])
        shape.behaviour[name] = conversionOf(this.context.evaluator.get(owner.givenOptions ?? new Obj(), name));
    }
    return Object.assign(field, { shape });
  }
}
