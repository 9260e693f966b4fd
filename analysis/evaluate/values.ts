import type { ts } from 'ts-morph';
import type { Source } from '../source.js';
import type { FunctionNode } from '../syntax.js';

/** What an expression is known to be without running it. */
export type Value = undefined | null | boolean | number | string | RegExp | Value[] | Obj | Unknown;

/** A value that only running the program would tell. */
export class Unknown {
  constructor(
    /** What it may be. For a template, its text with the unknown parts left out. */
    readonly candidates: Value[] = [],
    /** It may also be something that is not among the candidates. */
    readonly open = true,
    /** If it is none of the candidates, it is at least no object. */
    readonly primitive = false,
  ) {}
}

export const UNKNOWN = new Unknown();
export const UNKNOWN_PRIMITIVE = new Unknown([], true, true);

export class Obj {
  readonly properties: Map<string, Value>;
  /** It may have properties that we could not name. */
  open = false;
  /** The values of those properties, when they are all known: `{ [process.env.NODE_ENV]: settings }`. */
  unnamed?: Value[];
  /** For an object literal, the code that gave each property. */
  written?: Map<string, ts.Node>;
  /** The object literal that made it, unless it has been changed since. */
  literal?: ts.ObjectLiteralExpression;
  /** For one of JavaScript's own classes, its name. */
  global?: string;

  constructor(
    properties: Record<string, Value> = {},
    public parent?: Obj,
  ) {
    this.properties = new Map(Object.entries(properties));
  }

  /** For a property that is changed. */
  forgetCodeOf(key: Value): void {
    this.literal = undefined;
    if (typeof key === 'string') this.written?.delete(key);
  }

  get(name: string): Value {
    if (this.properties.has(name)) return this.properties.get(name);
    return this.open ? UNKNOWN : this.parent?.get(name);
  }
}

/** An object whose properties are worked out when they are asked for. */
export class Lookup extends Obj {
  constructor(private readonly find: (name: string) => Value) {
    super();
  }

  override get(name: string): Value {
    return this.properties.has(name) ? this.properties.get(name) : this.find(name);
  }
}

export interface Invocation {
  self: Value;
  args: Value[];
  node: ts.Node;
}

/** A function that the evaluator provides itself. `new` calls it too. */
export class Native extends Obj {
  constructor(
    readonly run: (invocation: Invocation) => Value,
    properties: Record<string, Value> = {},
  ) {
    super(properties);
  }
}

/** A function of the user's. It is only ever interpreted. */
export class Closure extends Obj {
  constructor(
    readonly node: FunctionNode,
    readonly frame: Frame,
    /** Where `super.x` looks. */
    readonly base?: Obj,
  ) {
    super();
  }
}

/** A `get` accessor, stored in place of the property's value. */
export class Getter extends Closure {}

export class Class extends Obj {
  readonly prototype: Obj;
  /** The instance fields that it declares with a value, and that value if it is an arrow function. */
  readonly fields = new Map<string, Closure | undefined>();
  /** It, or a class it extends, has a constructor that does more than call `super`. */
  constructs: boolean;
  /** Runs the field initialisers and the constructor. */
  initialise?: (self: Obj, args: Value[]) => void;

  constructor(
    name: string,
    readonly node: ts.Node | undefined,
    base?: Obj,
  ) {
    super({}, base);
    this.constructs = base instanceof Class && base.constructs;
    const inherited = base?.get('prototype');
    this.prototype = new Obj({}, inherited instanceof Obj ? inherited : undefined);
    this.properties.set('name', name).set('prototype', this.prototype);
  }
}

/** The variables of one call, loop round or module. */
export class Frame {
  readonly variables = new Map<ts.Node, Value>();

  constructor(
    readonly source: Source,
    readonly parent?: Frame,
    readonly call?: { self: Value; base?: Obj },
  ) {}

  holderOf(binding: ts.Node): Frame | undefined {
    return this.variables.has(binding) ? this : this.parent?.holderOf(binding);
  }

  get context(): { self: Value; base?: Obj } | undefined {
    return this.call ?? this.parent?.context;
  }
}

const MOST_CANDIDATES = 16;

export function candidatesOf(value: Value): Value[] {
  return value instanceof Unknown ? value.candidates : [value];
}

/** One of these values. When they all agree, that value. */
export function oneOf(values: Value[]): Value {
  const open = values.filter((value): value is Unknown => value instanceof Unknown && value.open);
  const candidates = [...new Set(values.flatMap(candidatesOf))];
  if (candidates.length > MOST_CANDIDATES) return UNKNOWN;
  if (open.length === 0 && candidates.length <= 1) return candidates[0];
  return new Unknown(
    candidates,
    open.length > 0,
    open.every((each) => each.primitive),
  );
}

export function isPrimitive(value: Value): value is undefined | null | boolean | number | string {
  return value === null || typeof value !== 'object';
}

/** Whether a value counts as true, if that can be told. */
export function truthOf(value: Value): boolean | undefined {
  if (!(value instanceof Unknown)) return Boolean(value);
  const truths = new Set(value.candidates.map(Boolean));
  return value.open || truths.size !== 1 ? undefined : truths.has(true);
}
