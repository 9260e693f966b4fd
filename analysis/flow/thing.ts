import type { ts } from 'ts-morph';
import type { Cell } from './cell.js';
import type { World } from './world.js';

/** A property that is read or written. It has no name when it is computed or is an element. */
export interface Property {
  name?: string;
  node: ts.Node;
}

export interface Call {
  node: ts.Node;
  args: Cell[];
  /** Spread arguments, which may land on any parameter. */
  spread?: Cell;
  self?: Cell;
  result: Cell;
}

/** The ways for a value to be used that the graph cannot follow further. */
export interface Exposure {
  how:
    | 'serialised' // turned into JSON
    | 'rendered' // given to a template
    | 'shared' // put on a request, where the project's own code may take it by a path that we do not follow
    | 'leaked' // left where code that we do not see may pick it up
    | 'escaped' // handed to a package, which may do anything with it
    | 'inspected' // its own keys, class or string form are looked at
    | 'typed'; // given a named TypeScript type
  node: ts.Node;
  /** The package that it was handed to. */
  to?: string;
  /** It is inside the value that was exposed. */
  nested?: boolean;
}

/** A value that the analysis follows. `null` and `undefined` are not followed: using them throws, whatever the ORM. */
export abstract class Thing {
  /** The set of just this thing, for the cells that hold nothing else. */
  alone?: ReadonlySet<Thing>;

  constructor(protected readonly world: World) {}

  /** One of the project's own objects, as opposed to a model, a row or a stand-in for the unknown. */
  get isOrdinary(): boolean {
    return false;
  }

  /** A row or a document of the ORM's. */
  get isRow(): boolean {
    return false;
  }

  /** In a crowded graph, how many objects a cell may hold and still take this one. */
  get room(): number {
    return this.isOrdinary ? 6 : Infinity;
  }

  /** Stops following it along some path. Returns what takes its place there. */
  lose(): Thing {
    return this.world.outside;
  }

  abstract read(property: Property, into: Cell): void;

  write(_property: Property, _value: Cell): void {}

  remove(_property: Property): void {}

  call(call: Call): void {
    this.world.outside.call(call);
  }

  construct(call: Call): void {
    this.call(call);
  }

  callMethod(name: string | undefined, call: Call): void {
    const { world } = this;
    const method = world.cell();
    this.read({ name, node: call.node }, method);
    const self = call.self ?? world.cell(this);
    method.each((callee) => callee.call({ ...call, self }));
    world.solver.whenSettled(() => method.things.size > 0 || this.callMissingMethod(name, call));
  }

  /** No method of that name was found, so it is a built-in one or comes from somewhere we do not see. */
  protected callMissingMethod(name: string | undefined, call: Call): void {
    this.world.outsider('', false).callMethod(name, call);
  }

  expose(_exposure: Exposure): void {}

  /** `{ ...this }` and `Object.assign(target, this)`. */
  copyInto(target: Thing, node: ts.Node): void {
    const values = this.world.cell();
    this.expose({ how: 'inspected', node });
    this.read({ node }, values);
    target.write({ node }, values);
  }
}

/** Any string, number or boolean. */
export class Primitive extends Thing {
  read(_property: Property, into: Cell): void {
    into.add(this);
  }

  override call(): void {}

  override callMethod(name: string | undefined, call: Call): void {
    // Any other name means that the graph has mixed a primitive up with an object, and the object will answer.
    if (name !== undefined && (name in String.prototype || name in Number.prototype))
      this.world.callPrimitiveMethod(name, call);
  }

  override copyInto(): void {}
}
