import { ts } from 'ts-morph';
import { unique } from '../collections.js';
import type { FunctionNode } from '../syntax.js';
import type { Cell } from './cell.js';
import { PlainObject } from './objects.js';
import { kindOfOwner } from './owners.js';
import { storedParameters } from './stored-parameters.js';
import type { Call, Exposure, Property, Thing } from './thing.js';
import type { World } from './world.js';

export class FunctionThing extends PlainObject {
  readonly parameters: Cell[];
  readonly returned = this.world.cell();
  readonly self = this.world.cell();
  /** The calls that may run it. A call of `map` or `then` counts for its callback. */
  readonly callers = new Set<ts.Node>();
  private readonly outsideCallers = new Set<string>();
  /** It reads `arguments`, which the graph does not follow. */
  usesArguments = false;
  /** A package whose calls of it the domain stands in for. */
  calledBy?: string;
  /** What `this` is in it, where the domain knows better than its calls. Set it before the graph is solved. */
  ownSelf?: Cell;
  /** It is written in an object, but the domain puts it on another. Set it before the graph is solved. */
  isAdopted = false;
  private readonly hasRest: boolean;
  private readonly injected = new Set<number>();

  constructor(
    world: World,
    readonly node: FunctionNode,
  ) {
    super(world, node);
    this.parameters = declaredParameters(node).map(() => world.cell());
    this.hasRest = node.parameters.at(-1)?.dotDotDotToken !== undefined;
    if (this.hasRest) this.parameters.at(-1)!.add(world.listAt(node));
    world.solver.whenSettled(
      () => this.callers.size > 0 || this.calledFromOutside || this.callFromOutside('', node),
      true,
    );
  }

  /** Code that we do not see may call it. */
  get calledFromOutside(): boolean {
    return this.outsideCallers.size > 0;
  }

  private pass(index: number, value: Cell, self = this.self): void {
    const isRest = this.hasRest && index >= this.parameters.length - 1;
    const parameter = isRest ? this.world.listAt(this.node).unnamed : this.parameters[index];
    if (parameter) value.into(parameter);
    for (const store of storedParameters(this.node))
      if (store.index === index) self.each((instance) => instance.write(store, value));
  }

  override call({ node, args, spread, self, result }: Call): void {
    this.callers.add(node);
    args.forEach((value, index) => this.pass(index, value, self));
    if (spread) this.parameters.forEach((_, index) => this.pass(index, spread, self));
    self?.into(this.self);
    this.returned.into(result);
    if (this.usesArguments) for (const value of args) this.world.expose(value, { how: 'escaped', node });
  }

  /** As for a class, one thing stands for the prototype and all the instances. */
  override read(property: Property, into: Cell): void {
    if (property.name === 'prototype') into.add(this.world.objectAt(this.node));
    else super.read(property, into);
  }

  override write(property: Property, value: Cell): void {
    if (property.name === 'prototype')
      value.each((thing) => thing.copyInto(this.world.objectAt(this.node), property.node));
    else super.write(property, value);
  }

  override construct(call: Call): void {
    const instance = this.world.objectAt(this.node);
    call.result.add(instance);
    this.call({ ...call, self: this.world.cell(instance) });
  }

  override callMethod(name: string | undefined, call: Call): void {
    const [self, ...args] = call.args;
    if (name === 'call') this.call({ ...call, self, args });
    else if (name === 'apply')
      this.call({ ...call, self, args: [], spread: args[0] && this.world.read(args[0], { node: call.node }) });
    else if (name !== 'bind') super.callMethod(name, call);
    else {
      self?.into(this.self);
      call.result.add(this);
      // Bound arguments shift the later ones, so no position can be trusted.
      for (const value of args.length > 0 ? [...args, ...this.parameters] : [])
        for (const parameter of this.parameters) value.into(parameter);
    }
  }

  override expose(exposure: Exposure): void {
    super.expose(exposure);
    if (['escaped', 'leaked', 'rendered'].includes(exposure.how))
      this.callFromOutside(kindOfOwner(exposure.to ?? ''), exposure.node);
  }

  /** Says what code that we do not see gives for one parameter. */
  inject(index: number, value: Cell): void {
    this.injected.add(index);
    this.pass(index, value);
  }

  callFromOutside(owner: string, node: ts.Node): void {
    if (this.outsideCallers.has(owner) || owner === this.calledBy) return;
    this.outsideCallers.add(owner);
    const given = this.world.cell(this.world.outsider(owner, true));
    this.parameters.forEach((_, index) => this.injected.has(index) || this.pass(index, given));
    // Express does nothing with what a handler returns.
    if (owner !== 'express') this.world.expose(this.returned, { how: 'leaked', node });
  }
}

/** TypeScript's `this` parameter takes no argument. */
export function declaredParameters(node: FunctionNode): ts.ParameterDeclaration[] {
  return node.parameters.filter(({ name }) => !ts.isIdentifier(name) || name.text !== 'this');
}

/** A class. All of its instances are one thing, which also holds the methods. */
export class ClassThing extends PlainObject {
  readonly instance: PlainObject;
  readonly base = this.world.cell();
  /** What `this` is in its methods: its own instances, and those of its subclasses. */
  readonly receivers = this.world.cell();
  private readonly own: Cell;
  initialiser?: FunctionThing;

  /** A model passes the rows that stand for its instances. */
  constructor(world: World, node: ts.Node, receiver?: Thing) {
    super(world, receiver ? undefined : node);
    this.instance = new PlainObject(world, node);
    this.own = world.cell(receiver ?? this.instance);
    this.own.into(this.receivers);
    this.slot('prototype').add(this.instance);
    this.instance.slot('constructor').add(this);
    this.inherit(this.base);
    this.instance.inherit(world.read(this.base, { name: 'prototype', node }));
  }

  /** Its own instance and those of its subclasses. For use once the graph is solved. */
  get instances(): PlainObject[] {
    return unique([this.instance, ...this.receivers.things]).filter((thing) => thing instanceof PlainObject);
  }

  override read(property: Property, into: Cell): void {
    if (property.name === 'prototype') into.add(this.instance);
    else super.read(property, into);
  }

  override call(call: Call): void {
    const self = call.self ?? this.own;
    self.into(this.receivers);
    if (this.initialiser) this.initialiser.call({ ...call, self, result: this.world.cell() });
    else this.base.each((base) => base.call({ ...call, self, result: this.world.cell() }));
  }

  override construct(call: Call): void {
    call.result.add(this.instance);
    this.initialiser?.returned.into(call.result);
    this.call({ ...call, self: undefined });
  }
}
