import { ts } from 'ts-morph';
import { lookUp, words } from '../collections.js';
import { contains } from '../syntax.js';
import type { Cell } from './cell.js';
import { FunctionThing } from './functions.js';
import { Dictionary } from './lists.js';
import { Thing, type Call, type Property } from './thing.js';
import type { World } from './world.js';

type Behaviour = (call: Call, first: Cell, world: World) => void;

const ignores: Behaviour = () => {};
const returnsArgument: Behaviour = ({ result }, first) => first.into(result);
const inspects: Behaviour = ({ node }, first, world) => world.expose(first, { how: 'inspected', node });

const collects: Behaviour = ({ node, result }, first, world) => {
  const list = world.listAt(node);
  result.add(list);
  world.read(first, { node }).into(list.unnamed);
};

const collectsPairs: Behaviour = ({ node, result }, first, world) => {
  const dictionary = new Dictionary(world, node);
  result.add(dictionary);
  const pairs = world.read(first, { node });
  world.read(pairs, { node }).into(dictionary.unnamed);
  world.read(pairs, { name: '0', node }).into(dictionary.keys);
};

const collectsOnce: Behaviour = (call, first, world) => {
  collects(call, first, world);
  world.listAt(call.node).keys = world.listAt(call.node).values;
};

const valuesOf = (call: Call, first: Cell, world: World): Cell => {
  inspects(call, first, world);
  return world.read(first, { node: call.node });
};

const callsBack: Behaviour = ({ node, args }, first, world) => void world.apply(first, args.slice(2), node);

/** What JavaScript's own functions do with the objects that they are given. */
const BEHAVIOURS: Record<string, Behaviour> = {
  'Array.isArray': ignores,
  'Array.from': (call, first, world) => {
    if (!call.args[1]) return collects(call, first, world);
    collects(call, world.nothing, world);
    world
      .apply(call.args[1], [world.read(first, { node: call.node })], call.node, call.args[2])
      .into(world.listAt(call.node).unnamed);
  },
  Array: (call, _, world) => {
    collects(call, world.nothing, world);
    for (const item of world.argumentsOf(call)) item.into(world.listAt(call.node).unnamed);
  },
  Set: collectsOnce,
  WeakSet: collects,
  Map: collectsPairs,
  WeakMap: collectsPairs,
  Boolean: ignores,
  'JSON.stringify': ({ node, args: [, replacer] }, first, world) => {
    world.expose(first, { how: 'serialised', node });
    // A replacer's `this` holds the value as it was before its `toJSON`.
    const usesThis = (thing: Thing): boolean =>
      thing instanceof FunctionThing && contains(thing.node, ({ kind }) => kind === ts.SyntaxKind.ThisKeyword);
    replacer?.each((thing) => usesThis(thing) && world.expose(first, { how: 'escaped', node }));
  },
  'JSON.parse': ({ node, result }, _, world) => result.add(world.dataAt(node)),
  'Response.json': ({ node }, first, world) => world.expose(first, { how: 'serialised', node }),
  'Object.freeze': (call, first, world) => [inspects, returnsArgument].forEach((each) => each(call, first, world)),
  'Object.keys': (call, first, world) => {
    inspects(call, first, world);
    collects(call, world.scalar, world);
  },
  'Object.hasOwn': inspects,
  'Object.values': (call, first, world) => {
    collects(call, world.nothing, world);
    valuesOf(call, first, world).into(world.listAt(call.node).unnamed);
  },
  'Object.entries': (call, first, world) => {
    collects(call, world.nothing, world);
    world.listAt(call.node).unnamed.add(world.tupleAt(call.node, [world.nothing, valuesOf(call, first, world)]));
  },
  'Object.fromEntries': ({ node, result }, first, world) => {
    result.add(world.objectAt(node));
    world.read(world.read(first, { node }), { name: '1', node }).into(world.objectAt(node).unnamed);
  },
  'Object.assign': (call, first, world) => {
    world.expose(first, { how: 'inspected', node: call.node, to: 'Object.assign' });
    first.into(call.result);
    for (const source of world.argumentsOf(call).slice(1))
      first.each((target) => source.each((thing) => thing.copyInto(target, call.node)));
  },
  Promise: ({ node, result }, first, world) => {
    const thrown = world.cell();
    world.expose(thrown, { how: 'escaped', node });
    world.apply(
      first,
      [result, thrown].map((each) => world.cell(new Sink(world, each))),
      node,
    );
  },
  'Promise.resolve': returnsArgument,
  'Promise.all': returnsArgument,
  'Promise.race': ({ node, result }, first, world) => world.read(first, { node }).into(result),
  'Promise.any': ({ node, result }, first, world) => world.read(first, { node }).into(result),
  'Promise.allSettled': (call, first, world) => {
    collects(call, world.nothing, world);
    world.listAt(call.node).unnamed.add(world.objectAt(call.node));
    world.read(first, { node: call.node }).into(world.objectAt(call.node).slot('value'));
  },
  setTimeout: callsBack,
  setInterval: callsBack,
  setImmediate: ({ node, args }, first, world) => void world.apply(first, args.slice(1), node),
};

/** They take primitives and give nothing that holds a row. */
const SCALAR_GLOBALS = words(`Number String Date Math BigInt RegExp Buffer Symbol parseInt parseFloat isNaN isFinite
  encodeURIComponent decodeURIComponent`);

const SCALAR_RESULTS = words('Array.isArray Boolean JSON.stringify Object.hasOwn');

/** `resolve` in `new Promise((resolve) => …)`. */
class Sink extends Thing {
  constructor(
    world: World,
    private readonly target: Cell,
  ) {
    super(world);
  }

  override get isOrdinary(): boolean {
    return true;
  }

  override lose(): Thing {
    this.target.add(this.world.outside);
    return super.lose();
  }

  read(): void {}

  override call({ args }: Call): void {
    args[0]?.into(this.target);
  }
}

/** A built-in such as `Promise.all`, known by its dotted name. */
export class Global extends Thing {
  constructor(
    world: World,
    private readonly path: string,
  ) {
    super(world);
  }

  override get isOrdinary(): boolean {
    return true;
  }

  static knows(name: string): boolean {
    return (
      name === 'console' ||
      SCALAR_GLOBALS.has(name) ||
      Object.keys(BEHAVIOURS).some((path) => path.split('.')[0] === name)
    );
  }

  read({ name }: Property, into: Cell): void {
    const path = `${this.path}.${name}`;
    const isUniform = this.path === 'console' || SCALAR_GLOBALS.has(this.path);
    into.add(isUniform ? this : path in BEHAVIOURS ? this.world.global(path) : this.world.outsider('a package', false));
  }

  override call(call: Call): void {
    const { world } = this;
    const root = this.path.split('.')[0]!;
    const behaviour =
      lookUp(BEHAVIOURS, this.path) ?? (root === 'console' ? ignores : SCALAR_GLOBALS.has(root) ? inspects : undefined);
    if (behaviour) behaviour(call, call.args[0] ?? call.spread ?? world.nothing, world);
    else super.call(call);
    if (SCALAR_GLOBALS.has(root) || SCALAR_RESULTS.has(this.path)) call.result.add(world.primitive);
  }
}
