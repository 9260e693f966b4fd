import { get_dmmf } from 'prisma-6-schema-wasm';

// The parts of Prisma's description of its query API that are read here.

interface TypeReference {
  type: string;
  location: string;
  isList: boolean;
}

interface Argument {
  name: string;
  isRequired: boolean;
  inputTypes: TypeReference[];
}

interface InputType {
  fields: Argument[];
  constraints: { fields?: string[]; minNumFields: number | null; maxNumFields: number | null };
}

interface OutputField {
  name: string;
  args: Argument[];
  outputType: TypeReference;
}

interface Selection {
  arguments?: Record<string, unknown>;
  selection?: Record<string, boolean | Selection>;
}

export interface JsonRequest {
  action: string;
  modelName?: string;
  query: Selection;
}

export interface Reply {
  data?: Record<string, unknown>;
  errors?: unknown[];
  batchResult?: Reply[];
}

export interface Translation {
  request: { query: string; variables: object };
  answer(reply: Reply): Reply;
}

/** A request that Prisma 6.19 would refuse. */
export class InvalidRequest extends Error {}

function invalid(path: string, why: string): never {
  throw new InvalidRequest(`${path}: ${why}`);
}

const json = JSON.stringify;
const TAGGED = ['DateTime', 'Json', 'BigInt', 'Bytes'];

const SCALARS: Record<string, (value: unknown) => boolean> = {
  Null: (value) => value === null,
  String: (value) => typeof value === 'string',
  Boolean: (value) => typeof value === 'boolean',
  Int: Number.isInteger,
  Float: (value) => typeof value === 'number',
  DateTime: (value) => typeof value === 'string' && /^\d{4}-\d\d-\d\dT/.test(value),
};

function byName<T>(groups: Record<string, (T & { name: string })[]>): Map<string, T> {
  return new Map(Object.values(groups).flatMap((types) => types.map((type) => [type.name, type])));
}

/** Turns the 6.19 client's JSON requests into the 4.7 engine's GraphQL, and checks them against the 6.19 API. */
export class Translator {
  private readonly inputs: Map<string, InputType>;
  private readonly outputs: Map<string, { fields: OutputField[] }>;
  private readonly enums: Map<string, { values: string[] }>;
  private readonly models: Map<string, unknown>;

  constructor(datamodel: string) {
    const description = JSON.parse(get_dmmf(json({ prismaSchema: [['schema.prisma', datamodel]] })));
    this.inputs = byName(description.schema.inputObjectTypes);
    this.outputs = byName(description.schema.outputObjectTypes);
    this.enums = byName(description.schema.enumTypes);
    this.models = byName({ all: description.datamodel.models });
  }

  translate({ action, modelName = '', query }: JsonRequest): Translation {
    const name =
      action.endsWith('Raw') && modelName
        ? action.replace('Raw', `${modelName}Raw`)
        : (action + modelName).replace(/OrThrow(.*)/, '$1OrThrow');
    const root = this.field('Query', name) ? 'Query' : 'Mutation';
    const field = this.field(root, name) ?? invalid(name, 'unknown operation');
    return {
      request: { query: `${root.toLowerCase()}{${this.selection(field, query, name)}}`, variables: {} },
      answer: (reply) => (reply.data ? { data: { [name]: this.tagged(field.outputType, reply.data[name]) } } : reply),
    };
  }

  private field(type: string, name: string): OutputField | undefined {
    return this.outputs.get(type)!.fields.find((field) => field.name === name);
  }

  private arguments(definitions: Argument[], given: Record<string, unknown>, path: string): string {
    for (const { name, isRequired } of definitions)
      if (isRequired && given[name] === undefined) invalid(path, `${name} is missing`);
    const texts = Object.entries(given).map(([name, value]) => {
      const definition = definitions.find((each) => each.name === name) ?? invalid(path, `unknown argument ${name}`);
      const failures: Error[] = [];
      for (const type of definition.inputTypes) {
        try {
          return `${name}:${this.value(type, value, `${path}.${name}`)}`;
        } catch (error) {
          failures.push(error as Error);
        }
      }
      // The longest message is from the type that came nearest to fitting.
      throw failures.sort((a, b) => b.message.length - a.message.length)[0];
    });
    return texts.join();
  }

  private value(type: TypeReference, value: unknown, path: string): string {
    const { $type, value: inner } = (value ?? {}) as { $type?: string; value?: unknown };
    if (type.isList) {
      if (!Array.isArray(value)) invalid(path, 'expected a list');
      return `[${value.map((item) => this.value({ ...type, isList: false }, item, path))}]`;
    }
    if (type.location === 'inputObjectTypes') {
      if (!value || typeof value !== 'object' || Array.isArray(value) || $type) invalid(path, 'expected an object');
      const { constraints, fields } = this.inputs.get(type.type)!;
      const count = Object.keys(value).filter((key) => constraints.fields?.includes(key) ?? true).length;
      if (count < (constraints.minNumFields ?? 0) || count > (constraints.maxNumFields ?? Infinity))
        invalid(path, `wrong number of fields for ${type.type}`);
      return `{${this.arguments(fields, value as Record<string, unknown>, path)}}`;
    }
    if (type.location === 'enumTypes') {
      const name = String($type === 'Enum' ? inner : value);
      return this.enums.get(type.type)!.values.includes(name) ? name : invalid(path, `not in ${type.type}`);
    }
    if ($type === type.type) return json(inner);
    if (type.type === 'Json' && value !== null)
      return json(json(value, (_, part) => (part?.$type ? part.value : part)));
    return SCALARS[type.type]?.(value) ? json(value) : invalid(path, `expected ${type.type}`);
  }

  private selection(field: OutputField, query: Selection, path: string): string {
    const given = this.arguments(field.args, query.arguments ?? {}, path);
    const head = field.name + (given && `(${given})`);
    const type = this.outputs.get(field.outputType.type);
    if (!type) return head;
    const { $scalars, $composites, ...wanted } = query.selection ?? { $scalars: true, $composites: true };
    for (const { name, outputType } of type.fields) {
      const isComposite = name !== '_count' && !this.models.has(outputType.type);
      if (this.outputs.has(outputType.type) ? $composites && isComposite : $scalars) wanted[name] ??= true;
    }
    const parts = Object.entries(wanted).flatMap(([name, inner]) => {
      const child = this.field(field.outputType.type, name) ?? invalid(path, `unknown field ${name}`);
      return inner === false ? [] : this.selection(child, inner === true ? {} : inner, `${path}.${name}`);
    });
    return `${head}{${parts.join(' ')}}`;
  }

  /** The JSON protocol marks the values that JSON has no type for. */
  private tagged(type: TypeReference, value: unknown): unknown {
    if (value == null) return value;
    if (type.isList) return (value as unknown[]).map((item) => this.tagged({ ...type, isList: false }, item));
    if (this.outputs.has(type.type))
      return Object.fromEntries(
        Object.entries(value).map(([name, part]) => [name, this.tagged(this.field(type.type, name)!.outputType, part)]),
      );
    if (!TAGGED.includes(type.type)) return value;
    return { $type: type.type, value: typeof value === 'string' ? value : json(value) };
  }
}
