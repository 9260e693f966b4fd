import { entry } from '../../analysis/collections.js';
import { Class, Closure, Obj, UNKNOWN } from '../../analysis/evaluate/values.js';
import type { Porter } from '../../analysis/portable-code.js';
import {
  fieldAt,
  fieldsAlong,
  isInSchema,
  withAllFields,
  withVariants,
  type CarriedFunction,
  type DocumentField,
  type Shape,
} from '../document-model.js';
import { Names, pascalCase, RESERVED_FIELDS } from '../names.js';
import { carryBehaviour, conversionOf } from './behaviour.js';
import { Carrier, type Deferred } from './carrier.js';
import { givenValues, VARIANTS } from './definitions.js';
import {
  discriminatorKey,
  keyPath,
  keyProblem,
  markClashes,
  mergeSchemas,
  type Discriminator,
} from './discriminators.js';
import { fieldsIn } from './field-functions.js';
import type { RealPath, RealSchema } from './internals.js';
import { behaviourOf, inheritedConversions } from './options.js';
import { blankField, itemOf, readPath } from './paths.js';
import { SchemaRecord, type SchemaContext } from './schema-record.js';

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
  /** The schema of each shape that has one to itself. */
  readonly ownRecords = new Map<Shape, SchemaRecord | undefined>();
  readonly deferred: Deferred[] = [];
  private readonly made = new Map<RealSchema | Discriminator[], Shape>();
  private readonly paths = new Map<DocumentField, RealPath>();
  private nestedShapes: [[string, RealPath][], Shape][] = [];
  private porter!: Porter;
  private readonly open: RealSchema[] = [];

  constructor(
    private readonly context: SchemaContext,
    private readonly typeNames: Names,
    /** Gives the name that Prisma has for a path. */
    private readonly fieldName: (path: string) => string,
  ) {}

  /** The user's code goes to the model's `porter`. */
  readModel(record: SchemaRecord, name: string, discriminators: Discriminator[], porter: Porter): Shape {
    this.porter = porter;
    this.nestedShapes = [];
    return this.readWithVariants(record, name, 'model', discriminators);
  }

  private readWithVariants(
    record: SchemaRecord,
    name: string,
    kind: Shape['kind'],
    discriminators: Discriminator[],
  ): Shape {
    if (discriminators.length === 0) return this.read(record.real, name, kind);
    const [key, problem] = [discriminatorKey(record), keyProblem(record)];
    if (problem) record.problem(record.node, problem);
    const base = this.read(record.real, name, kind, { [key]: keyPath(key) });
    base.discriminator = fieldAt(base, key);
    // A key that the base declares itself is selected like any other field.
    if (base.discriminator && !record.real.path(key)) base.discriminator.alwaysRead = true;
    this.open.push(record.real);
    base.variants = discriminators.map(({ name: own, value, schema }) => {
      const merged = new SchemaRecord(this.context, schema.node, undefined, schema.givenOptions);
      mergeSchemas(merged, record, schema, this.context.version);
      const typeName = this.typeNames.take(...(kind === 'model' ? [pascalCase(own)] : []), name + pascalCase(own));
      const variant = this.read(merged.real, typeName, kind);
      const discriminator = fieldAt(variant, key);
      if (discriminator) Object.assign(discriminator, { default: { kind: 'value', value }, alwaysRead: true });
      return Object.assign(variant, { discriminator, variantOf: { base, value, name: own } });
    });
    this.open.pop();
    markClashes(base, this.refs);
    this.nameFields(withAllFields(base));
    return base;
  }

  private carrier(shape: Shape): Carrier {
    return new Carrier(shape, this.porter, [...this.context.records.values()], this.deferred);
  }

  private read(real: RealSchema, name: string, kind: Shape['kind'], extra: Record<string, RealPath> = {}): Shape {
    const record = this.context.records.get(real);
    const paths = Object.entries({ ...real.paths, ...extra, ...real.paths }).filter(([key]) => !key.includes('$*'));
    this.open.push(real);
    const shape = this.fromPaths(paths, name, kind, record);
    this.open.pop();
    for (const role of ['createdAt', 'updatedAt'] as const) {
      const path = real.$timestamps?.[role];
      const field = shape.fields.find((each) => each.path === path && each.type === 'Date');
      if (field) field.timestamp = role;
      else if (path && record)
        record.problem(record.node, `the timestamp ${path} is not a date at the top of the document`);
    }
    const { behaviour } = shape;
    behaviour.hasIdVirtual &&= '_id' in real.paths && !('id' in real.paths) && !record?.virtuals.has('id');
    // Mongoose 5 gives `id` the text of an `_id` that is a nested object.
    if (this.context.version < 6 && fieldAt(shape, '_id')?.shape && !fieldAt(shape, 'id'))
      shape.virtuals.set('id', undefined);
    dropEmptyPoints(shape, real);
    for (const [key, path] of paths)
      for (const alias of [path.options.alias ?? []].flat().map(String)) {
        const field = alias.includes('.') ? undefined : fieldAt(shape, key);
        const isPlain =
          field &&
          !field.shape &&
          !field.foreign &&
          field.type !== 'Map' &&
          !this.refs.has(field) &&
          !path.options.get &&
          !path.options.set;
        const own = `this[${JSON.stringify(key)}]`.replace(/\["([a-zA-Z_]\w*)"\]/, '.$1');
        const carried = (parameters: string[], body: string): CarriedFunction | undefined =>
          isPlain ? { isAsync: false, parameters, body } : undefined;
        shape.virtuals.set(alias, carried([], `{ return ${own}; }`));
        behaviour.setters.set(alias, carried(['value'], `{ ${own} = value; }`));
      }
    carryBehaviour(this.carrier(shape), record, this.paths);
    // A variant shares its base's nested objects, whose functions are carried once.
    for (const [field] of fieldsIn(shape)) this.paths.delete(field);
    if (record) this.recordsOf.get(shape)!.push(record);
    return shape;
  }

  private fromPaths(paths: [string, RealPath][], name: string, kind: Shape['kind'], record?: SchemaRecord): Shape {
    const behaviour =
      kind === 'nested'
        ? { ...behaviourOf(undefined), hasIdVirtual: false, minimize: behaviourOf(record).minimize }
        : behaviourOf(record);
    const shape: Shape = { name, kind, fields: [], virtuals: new Map(), statics: new Map(), behaviour };
    this.ownRecords.set(shape, kind === 'nested' ? undefined : record);
    const groups = new Map<string, [string, RealPath][]>();
    for (const [key, path] of paths) {
      const [head, ...rest] = key.split('.');
      entry(groups, head!, () => []).push([rest.join('.'), path]);
    }
    for (const [key, inner] of groups) {
      const typeName = (): string => this.typeNames.take(name + pascalCase(key));
      const own = inner.find(([rest]) => rest === '')?.[1];
      const field: DocumentField = own
        ? this.field(key, own, typeName, record)
        : { ...blankField(key), type: 'Composite', shape: this.nested(inner, typeName, record) };
      // Prisma takes no type without fields.
      if (field.shape && !withAllFields(field.shape).fields.some(isInSchema))
        Object.assign(field, {
          type: 'Mixed',
          shape: undefined,
          foreign: { what: 'no field that Prisma has a type for', prismaType: 'Json' },
        });
      shape.fields.push(field);
    }
    shape.fields.sort((a, b) => Number(b.path === '_id') - Number(a.path === '_id'));
    this.nameFields(shape);
    this.recordsOf.set(
      shape,
      shape.fields
        .flatMap(({ shape: inner }) => (inner ? withVariants(inner) : []))
        .flatMap((inner) => this.recordsOf.get(inner) ?? []),
    );
    return shape;
  }

  private nameFields(shape: Shape): void {
    const names = new Names([...RESERVED_FIELDS, ...shape.fields.map(({ path }) => path)]);
    for (const field of shape.fields) {
      if (field.path === '_id') field.name = names.take('id', 'mongoId');
      else if (this.fieldName(field.path) !== field.path || RESERVED_FIELDS.includes(field.path))
        field.name = names.take(this.fieldName(field.path));
    }
  }

  /** The same paths make the same shape within one model, so that its variants agree on it. */
  private nested(paths: [string, RealPath][], typeName: () => string, record?: SchemaRecord): Shape {
    const isSame = ([others]: [typeof paths, Shape]): boolean =>
      others.length === paths.length &&
      others.every(([key, path], index) => key === paths[index]![0] && path === paths[index]![1]);
    const known = this.nestedShapes.find(isSame)?.[1];
    const shape = known ?? this.fromPaths(paths, typeName(), 'nested', record);
    if (!known) this.nestedShapes.push([paths, shape]);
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
    const name = value instanceof Obj ? value.properties.get(value instanceof Class ? 'name' : 'modelName') : value;
    return typeof name === 'string' ? name : undefined;
  }

  private field(key: string, path: RealPath, typeName: () => string, owner?: SchemaRecord): DocumentField {
    const field = readPath(key, path, this.porter);
    this.paths.set(field, path);
    const { ref, refPath } = { ...itemOf(path).options, ...path.options };
    if (ref ?? refPath) this.refs.set(field, this.refName(ref));
    if (field.type !== 'Composite') return field;
    const real = path.schema!;
    const origin = this.context.records.get(real);
    if (this.open.includes(real))
      return Object.assign(field, {
        type: 'Mixed',
        foreign: { what: 'a schema that holds itself', prismaType: 'Json' },
      });
    const own = path.options[VARIANTS] as Discriminator[] | undefined;
    const discriminators = [...(origin?.discriminators ?? []), ...(own ?? [])];
    const isNew = !this.made.has(own ?? real);
    const shape = entry(this.made, own ?? real, () =>
      origin
        ? this.readWithVariants(origin, typeName(), 'subdocument', discriminators)
        : this.read(real, typeName(), 'subdocument'),
    );
    if (isNew && !origin && owner) {
      shape.behaviour.minimize = behaviourOf(owner).minimize;
      for (const name of inheritedConversions(path, this.context.version))
        shape.behaviour[name] = conversionOf(
          this.carrier(shape),
          this.context.evaluator.get(owner.givenOptions ?? new Obj(), name),
        );
    }
    return Object.assign(field, { shape });
  }
}
