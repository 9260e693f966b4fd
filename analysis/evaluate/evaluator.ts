import { ts } from 'ts-morph';
import { entry } from '../collections.js';
import type { Project } from '../project.js';
import { bindingOf, isVar } from '../scope.js';
import { builtinMember, globalValue } from './builtins.js';
import { evaluate } from './expressions.js';
import { Journal } from './journal.js';
import { Modules } from './modules.js';
import { bindPattern } from './patterns.js';
import { executeAll } from './statements.js';
import {
  Class,
  Closure,
  Frame,
  Getter,
  Native,
  Obj,
  oneOf,
  UNKNOWN,
  Unknown,
  type Invocation,
  type Value,
} from './values.js';

const MOST_STEPS = 300_000;
const MOST_NESTED_CALLS = 48;

class OutOfSteps extends Error {}

class Thrown extends Error {}

/**
 * Works out what a project's modules build when they load, by interpreting their syntax. Nothing of the user's runs:
 * packages, the environment and all input and output are unknown values.
 */
export class Evaluator {
  /** The globals that the project makes by assigning to them. */
  private readonly undeclared = new Map<string, Value>();
  readonly journal = new Journal();
  readonly modules: Modules;
  /** What was stored under each computed key, such as `db[model.name] = model`. */
  readonly computedWrites = new Map<ts.Node, [key: string, value: Value][]>();
  /** Statements that were given up as too long to evaluate. */
  readonly abandoned: ts.Node[] = [];
  private readonly stack: ts.Node[] = [];
  private steps = 0;
  private inTry = false;

  /** `packages` stands in for the libraries whose calls matter. */
  constructor(
    readonly project: Project,
    packages: Record<string, Value>,
  ) {
    this.modules = new Modules(this, packages);
  }

  step(): void {
    if (++this.steps > MOST_STEPS) throw new OutOfSteps();
  }

  /** Gives one top-level statement its own allowance of steps. */
  bounded<T>(node: ts.Node, run: () => T): T | undefined {
    const outer = [this.steps, this.inTry] as const;
    [this.steps, this.inTry] = [0, false];
    try {
      return run();
    } catch (error) {
      if (!(error instanceof OutOfSteps)) throw error;
      this.abandoned.push(node);
      return undefined;
    } finally {
      [this.steps, this.inTry] = outer;
    }
  }

  /** For a library call that is sure to throw. Outside a `try` it is taken not to: the application does start. */
  fail(): Value {
    if (this.inTry) throw new Thrown();
    return UNKNOWN;
  }

  /** Runs the block of a `try`. */
  guarded<T>(run: () => T, thrown: T): T {
    const outer = this.inTry;
    this.inTry = true;
    try {
      return run();
    } catch (error) {
      if (error instanceof Thrown) return thrown;
      throw error;
    } finally {
      this.inTry = outer;
    }
  }

  variable(name: ts.Identifier, frame: Frame): Value {
    const binding = bindingOf(name);
    if (!binding && this.undeclared.has(name.text)) return this.undeclared.get(name.text);
    if (!binding) return globalValue(this, name.text, frame);
    const holder = frame.holderOf(binding);
    return holder ? holder.variables.get(binding) : this.modules.imported(binding);
  }

  declare(name: ts.Identifier, value: Value, frame: Frame): void {
    const binding = bindingOf(name) ?? name;
    let owner = frame;
    if (isVar(name)) while (!owner.call && owner.parent) owner = owner.parent;
    if (owner.variables.has(binding)) this.journal.write(owner.variables, binding, value);
    else owner.variables.set(binding, value);
  }

  assign(name: ts.Identifier, value: Value, frame: Frame): void {
    const binding = bindingOf(name);
    if (!binding && name.text !== 'exports') this.journal.write(this.undeclared, name.text, value);
    const holder = binding && frame.holderOf(binding);
    if (holder) this.journal.write(holder.variables, binding, value);
  }

  get(object: Value, key: Value, self: Value = object): Value {
    if (object instanceof Unknown) {
      const values = object.candidates.filter((each) => each != null).map((each) => this.get(each, key));
      const isAbsent = object.primitive && typeof key === 'string' && !(key in String.prototype);
      return oneOf(object.open ? [...values, isAbsent ? undefined : UNKNOWN] : values);
    }
    if (typeof key !== 'string' && typeof key !== 'number') {
      // As in `config[process.env.NODE_ENV]`: the key is taken to be one that the object has.
      const isTable = object instanceof Obj && object.constructor === Obj && (!object.open || object.unnamed);
      const values = isTable ? [...object.properties.values(), ...(object.unnamed ?? [])] : [];
      return values.length > 0 ? oneOf(values) : UNKNOWN;
    }
    if (!(object instanceof Obj)) return builtinMember(this, object, String(key));
    const value = object.get(String(key));
    if (value instanceof Getter) return this.call(value, { self, args: [], node: value.node });
    return value === undefined ? builtinMember(this, object, String(key)) : value;
  }

  set(object: Value, key: Value, value: Value): void {
    if (object instanceof Unknown) {
      for (const candidate of object.candidates) this.set(candidate, key, value);
    } else if (Array.isArray(object)) {
      const inPlace = typeof key === 'number' && key >= 0 && key <= object.length && !this.journal.uncertain;
      object[inPlace ? key : object.length] = inPlace ? value : UNKNOWN;
    } else if (object instanceof Obj) {
      object.forgetCodeOf(key);
      if (typeof key === 'string' || typeof key === 'number') this.journal.write(object.properties, String(key), value);
      else Object.assign(object, { open: true, unnamed: undefined });
    }
  }

  /** An object that may have more keys gets an unknown one at the end. */
  keysOf(object: Value): Value {
    if (Array.isArray(object)) return object.map((_, index) => String(index));
    return object instanceof Obj ? [...object.properties.keys(), ...(object.open ? [UNKNOWN] : [])] : UNKNOWN;
  }

  noteComputedWrite(node: ts.Node, key: Value, value: Value): void {
    if (typeof key === 'string') entry(this.computedWrites, node, () => []).push([key, value]);
  }

  /** Copies own properties, as a spread or `Object.assign` does. */
  copy(from: Value, into: (key: string, value: Value) => void, target: Obj): void {
    // `condition && { … }` may also be no object.
    const sides = from instanceof Unknown ? [...from.candidates, ...(from.open ? [undefined] : [])] : [from];
    const objects = sides.filter((side) => side instanceof Obj);
    if ((from instanceof Unknown && from.open && !from.primitive) || objects.some((side) => side.open))
      target.open = true;
    for (const key of new Set(objects.flatMap((side) => [...side.properties.keys()]))) {
      const values = sides.map((side) =>
        this.get(side instanceof Obj && side.properties.has(key) ? side : target, key),
      );
      into(key, oneOf(values));
    }
  }

  call(callee: Value, invocation: Invocation): Value {
    if (callee instanceof Native) return callee.run(invocation);
    if (!(callee instanceof Closure)) return UNKNOWN;
    const { node } = callee;
    if (node.asteriskToken || this.stack.length >= MOST_NESTED_CALLS) return UNKNOWN;
    const context = ts.isArrowFunction(node) ? callee.frame.context : { self: invocation.self, base: callee.base };
    const frame = new Frame(callee.frame.source, callee.frame, context ?? { self: undefined });
    this.stack.push(node);
    try {
      node.parameters.forEach((parameter, index) => {
        const given = parameter.dotDotDotToken ? invocation.args.slice(index) : invocation.args[index];
        bindPattern(this, parameter, given, frame);
      });
      if (!ts.isBlock(node.body!)) return evaluate(this, node.body!, frame);
      const outcome = executeAll(this, node.body.statements, frame);
      if (outcome?.kind === 'throw') return UNKNOWN;
      return outcome?.maybe ? oneOf([outcome.value, undefined]) : outcome?.value;
    } finally {
      this.stack.pop();
    }
  }

  construct(callee: Value, args: Value[], node: ts.Node): Value {
    if (callee instanceof Native) return callee.run({ self: undefined, args, node });
    if (!(callee instanceof Class) || this.stack.length >= MOST_NESTED_CALLS) return UNKNOWN;
    const self = new Obj({}, callee.prototype);
    this.stack.push(node);
    try {
      callee.initialise?.(self, args);
    } finally {
      this.stack.pop();
    }
    return self;
  }
}
