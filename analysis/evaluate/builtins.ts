import path from 'node:path';
import { lookUp, words } from '../collections.js';
import type { Evaluator } from './evaluator.js';
import {
  Closure,
  Getter,
  isPrimitive,
  Lookup,
  Native,
  Obj,
  truthOf,
  UNKNOWN,
  UNKNOWN_PRIMITIVE,
  Unknown,
  type Frame,
  type Invocation,
  type Value,
} from './values.js';

const STRING_METHODS = words(`charAt endsWith includes indexOf lastIndexOf match replace replaceAll slice split
  startsWith substr substring toLowerCase toString toUpperCase trim`);
/** The methods of lists, and Lodash's functions, that call a function for each item at once. */
const LOOPS = words('each every filter flatMap forEach forIn forOwn map mapValues reduce some times');
const RESIZING_METHODS = words('pop shift splice unshift');
const ARRAY_METHODS = words('at concat flat includes indexOf join reverse slice sort');

/** A library object of which we model some members. The others are unknown. */
export function partial(members: Record<string, Value>): Obj {
  return new Lookup((name) => (Object.hasOwn(members, name) ? members[name] : UNKNOWN));
}

const isData = (value: Value): boolean =>
  isPrimitive(value) || value instanceof RegExp || (Array.isArray(value) && value.every(isData));

/** One of Node's own side-effect-free functions, applied only when every argument is plain data. */
export function pure(run: (...args: never[]) => unknown): Native {
  return new Native(({ args }) => {
    try {
      return args.every(isData) ? (run(...(args as never[])) as Value) : UNKNOWN;
    } catch {
      return UNKNOWN;
    }
  });
}

/** Gives a primitive, whatever it is given. */
function converter(run: (...args: never[]) => unknown): Native {
  const native = new Native((call) => (call.args.every(isData) ? pure(run).run(call) : UNKNOWN_PRIMITIVE));
  native.open = true;
  return native;
}

function arrayMethod(evaluator: Evaluator, items: Value[], name: string): Value {
  return new Native(({ args, node }) => {
    const [callback, start] = args;
    const call = (...given: Value[]): Value => evaluator.call(callback, { self: undefined, args: given, node });
    const results = (): Value[] => items.map((item, index) => call(item, index, items));
    switch (name) {
      case 'forEach':
        return void results();
      case 'map':
        return results();
      case 'flatMap':
        return results().flat();
      case 'reduce':
        return items.reduce(
          (sum, item, index) => (index === 0 && args.length < 2 ? item : call(sum, item, index)),
          start,
        );
      case 'push':
        for (const item of args) evaluator.set(items, items.length, item);
        return items.length;
      case 'filter':
      case 'find':
      case 'some':
      case 'every': {
        const truths = results().map(truthOf);
        return truths.includes(undefined) ? UNKNOWN : items[name]((_, index) => truths[index]);
      }
    }
    if (RESIZING_METHODS.has(name)) {
      if (evaluator.journal.uncertain || (name === 'splice' && !isData(args.slice(0, 2))))
        return (items.push(UNKNOWN), UNKNOWN);
      return (items[name as 'splice'] as (...given: Value[]) => Value)(...args);
    }
    const moves = name === 'concat' || name === 'slice' || name === 'flat' || name === 'at' || name === 'reverse';
    if (!ARRAY_METHODS.has(name) || !(moves || (isData(items) && isData(args)))) return UNKNOWN;
    items.forEach(() => evaluator.step());
    return (items[name as 'slice'] as (...given: Value[]) => Value)(...args);
  });
}

/** A member that a value has from JavaScript itself. */
export function builtinMember(evaluator: Evaluator, object: Value, name: string): Value {
  if (typeof object === 'string' || Array.isArray(object)) {
    if (name === 'length') return object.length;
    if (/^\d+$/.test(name)) return object[Number(name)];
    if (Array.isArray(object)) return name in [] ? arrayMethod(evaluator, object, name) : undefined;
    if (!(name in String.prototype)) return undefined;
    return STRING_METHODS.has(name) ? pure((object[name as 'trim'] as () => string).bind(object)) : UNKNOWN;
  }
  if (object instanceof RegExp && name === 'test') return pure((text: string) => object.test(text));
  if (object instanceof Closure && name === 'call')
    return new Native(({ args: [self, ...args], node }) => evaluator.call(object, { self, args, node }));
  if (object instanceof Closure && name === 'bind')
    return new Native(
      ({ args: [self, ...bound] }) =>
        new Native(({ args, node }) => evaluator.call(object, { self, args: [...bound, ...args], node })),
    );
  if (object instanceof Obj && name === 'hasOwnProperty')
    return new Native(({ args: [key] }) =>
      typeof key === 'string' && !object.open ? object.properties.has(key) : UNKNOWN,
    );
  const isScalar = typeof object === 'number' || typeof object === 'boolean';
  return object instanceof Obj || (isScalar && !(name in Number.prototype)) ? undefined : UNKNOWN;
}

/** What can still be said of a call into code that we do not see. */
export function callUnknown(evaluator: Evaluator, name: Value, { self, args, node }: Invocation): Value {
  const [first] = args;
  // Promises are not told apart from their results.
  if (name === 'then') return evaluator.call(first, { self: undefined, args: [self], node });
  if (name === 'catch' || name === 'finally') return self;
  for (const callback of typeof name === 'string' && LOOPS.has(name) ? args : [])
    evaluator.journal.maybe(() => evaluator.call(callback, { self: undefined, args: [UNKNOWN, UNKNOWN], node }));
  if (typeof name === 'string' && /assign|merge|extend|defaults|^(un)?set$/i.test(name) && first instanceof Obj)
    first.open = true;
  return UNKNOWN;
}

function objectStatics(evaluator: Evaluator): Obj {
  const overKeys = (make: (key: Value, value: Value) => Value): Native =>
    new Native(({ args: [object] }) => {
      const keys = evaluator.keysOf(object);
      return Array.isArray(keys) ? keys.map((key) => make(key, evaluator.get(object, key))) : UNKNOWN;
    });
  return partial({
    keys: overKeys((key) => key),
    values: overKeys((_, value) => value),
    entries: overKeys((key, value) => [key, value]),
    getOwnPropertyNames: overKeys((key) => key),
    getOwnPropertyDescriptors: new Native(({ args: [object] }) => {
      if (!(object instanceof Obj)) return UNKNOWN;
      const described = [...object.properties].map(([key, value]) => [
        key,
        new Obj(value instanceof Getter ? { get: new Closure(value.node, value.frame, value.base) } : { value }),
      ]);
      return new Obj(Object.fromEntries(described));
    }),
    freeze: new Native(({ args }) => args[0]),
    assign: new Native(({ args: [target, ...sources] }) => {
      if (!(target instanceof Obj)) return UNKNOWN;
      for (const source of sources) evaluator.copy(source, (key, value) => evaluator.set(target, key, value), target);
      return target;
    }),
    defineProperty: new Native(({ args: [target, key, descriptor] }) => {
      evaluator.set(target, key, evaluator.get(descriptor, 'value') ?? UNKNOWN);
      return target;
    }),
    fromEntries: new Native(({ args: [pairs] }) => {
      if (!Array.isArray(pairs)) return UNKNOWN;
      const object = new Obj();
      for (const pair of pairs) evaluator.set(object, evaluator.get(pair, 0), evaluator.get(pair, 1));
      return object;
    }),
  });
}

/** A model may name these as the type of a field. */
const CLASSES = words('Array BigInt Boolean Buffer Date Map Number Object String');

const opaqueClass = (): Value => Object.assign(new Native(() => UNKNOWN), { open: true });

export function globalValue(evaluator: Evaluator, name: string, frame: Frame): Value {
  const file = (): string => evaluator.project.absolute(frame.source.path);
  const globals: Record<string, () => Value> = {
    undefined: () => undefined,
    Infinity: () => Infinity,
    __filename: file,
    __dirname: () => path.dirname(file()),
    module: () => evaluator.modules.moduleObject(frame.source),
    exports: () => evaluator.modules.moduleObject(frame.source).get('exports'),
    Object: () => objectStatics(evaluator),
    Array: () =>
      partial({
        isArray: new Native(({ args: [value] }) => (value instanceof Unknown ? UNKNOWN : Array.isArray(value))),
      }),
    Promise: () => partial({ all: new Native(({ args }) => args[0]), resolve: new Native(({ args }) => args[0]) }),
    Boolean: () => new Native(({ args }) => truthOf(args[0]) ?? UNKNOWN_PRIMITIVE),
    String: () => converter(String),
    Number: () => converter(Number),
    parseInt: () => converter(parseInt),
    process: () => partial({ env: new Lookup(() => UNKNOWN_PRIMITIVE), cwd: pure(() => evaluator.project.root) }),
  };
  const value = (lookUp(globals, name) ?? (CLASSES.has(name) ? opaqueClass : () => UNKNOWN))();
  if (value instanceof Obj && CLASSES.has(name)) value.global = name;
  return value;
}
