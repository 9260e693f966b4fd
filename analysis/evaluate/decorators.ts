import { ts } from 'ts-morph';
import { entry } from '../collections.js';
import { decoratorsOf, hasModifier, keyOf } from '../syntax.js';
import type { Evaluator } from './evaluator.js';
import { evaluate } from './expressions.js';
import { Class, Closure, Native, Obj, type Frame, type Value } from './values.js';

const K = ts.SyntaxKind;

/** One use of a library's decorator. */
export interface Decoration {
  name: string;
  args: Value[];
  node: ts.Node;
  /** Absent on a class. */
  member?: string;
  isStatic: boolean;
  /** The member's `get` and `set`, as the decorators before this one have left them. */
  descriptor: Value;
}

const decorations = new WeakMap<Class, Decoration[]>();
const scopes = new WeakMap<Class, Frame>();

/** Those on a class and its members, in the order they were applied: the lowest one of each first. */
export const decorationsOf = (owner: Class): Decoration[] => decorations.get(owner) ?? [];

/** The variables that a class's decorators and annotations see. */
export const scopeOf = (owner: Class): Frame => scopes.get(owner)!;

/** A class and those that it extends, the furthest first. */
export const lineageOf = (owner: Class): Class[] => [
  ...(owner.parent instanceof Class ? lineageOf(owner.parent) : []),
  owner,
];

function ownerOf(target: Value): Class | undefined {
  const owner =
    target instanceof Class ? target : target instanceof Obj ? target.properties.get('constructor') : undefined;
  return owner instanceof Class ? owner : undefined;
}

/** Stands in for a library's decorator, and notes where it is applied. It may be written with or without arguments. */
export function decorator(name: string, applied?: (owner: Class, decoration: Decoration) => void): Native {
  const apply = (args: Value[]): Native =>
    new Native(({ args: [target, key, descriptor], node }) => {
      const owner = ownerOf(target);
      if (!owner) return undefined;
      const member = typeof key === 'string' ? key : undefined;
      const decoration = { name, args, node, member, isStatic: target === owner, descriptor };
      entry(decorations, owner, () => []).push(decoration);
      applied?.(owner, decoration);
      return undefined;
    });
  return new Native((call) => {
    const [target, key] = call.args;
    const isBare =
      ts.isDecorator(call.node) ||
      (ownerOf(target) !== undefined && !(target instanceof Class) && typeof key === 'string');
    return isBare ? apply([]).run(call) : apply(call.args);
  });
}

/** Calls the decorators of a class and of its members, as TypeScript's older kind does. */
export function applyDecorators(evaluator: Evaluator, node: ts.ClassLikeDeclaration, owner: Class, frame: Frame): void {
  scopes.set(owner, frame);
  const apply = (subject: ts.Node, args: Value[]): void => {
    const values = decoratorsOf(subject).map((each) => [each, evaluate(evaluator, each.expression, frame)] as const);
    for (const [each, value] of values.reverse()) {
      const result = evaluator.call(value, { self: undefined, args, node: each });
      if (args.length > 2 && result instanceof Obj) args[2] = result;
    }
  };
  const nameOf = ({ name }: ts.ClassElement): string | undefined => name && keyOf(name);
  for (const member of node.members) {
    const name = nameOf(member);
    if (name === undefined || decoratorsOf(member).length === 0) continue;
    const accessors = node.members.filter((each) => nameOf(each) === name).filter(ts.isAccessor);
    const descriptor = Object.fromEntries(
      accessors.map((each) => [ts.isGetAccessor(each) ? 'get' : 'set', new Closure(each, frame)]),
    );
    apply(member, [hasModifier(member, K.StaticKeyword) ? owner : owner.prototype, name, new Obj(descriptor)]);
  }
  apply(node, [owner]);
}
