import { ts } from 'ts-morph';
import { words } from '../collections.js';
import { calledName, receiverOf, rootOf } from '../syntax.js';
import type { Cell } from './cell.js';
import { FunctionThing } from './functions.js';
import { Thing, type Call, type Property } from './thing.js';
import type { World } from './world.js';

const REQUEST_INPUT = words('body query params headers cookies');
const WEB_FRAMEWORKS = words('express fastify');
const LOGS = words('log debug info warn error trace verbose dir table');

/**
 * A value from a package, or from code that we cannot see. What is stored on one under a name, as in `req.user`, is
 * taken to be readable on all of them under that name.
 */
export class Outsider extends Thing {
  constructor(
    world: World,
    /** The package that it comes from; empty when even that is unknown. */
    readonly owner: string,
    /** It came in as an argument, so it may be a value of the project's on its way back. */
    readonly given: boolean,
    /** The property that it was read from. */
    readonly property?: string,
  ) {
    super(world);
  }

  /** The project itself stores that property, so what it stored is all that can be there. */
  get isAccountedFor(): boolean {
    return this.property !== undefined && this.world.sharedProperty(this.property).things.size > 0;
  }

  read({ name, node }: Property, into: Cell): void {
    const { world } = this;
    if (name !== undefined && REQUEST_INPUT.has(name) && this.given) return into.add(world.input);
    world.outsideUses.push({ name, node, receiver: this, called: false });
    into.add(
      world.outsider(this.owner, this.given, name !== undefined && world.storedNames.has(name) ? name : undefined),
    );
    if (name !== undefined) world.sharedProperty(name).into(into);
  }

  override write({ name, node }: Property, value: Cell): void {
    if (name !== undefined) value.into(this.world.sharedProperty(name));
    // Templates see `res.locals`, and we do not read templates.
    const forTemplates = this.property === 'locals' || name === undefined;
    if (forTemplates) this.world.expose(value, { how: 'escaped', node, to: this.owner });
    else value.each((thing) => thing instanceof FunctionThing || thing.expose({ how: 'leaked', node }));
  }

  override call(call: Call): void {
    const [error, user] = call.args;
    if (this.owner.includes('passport') && this.given && error) {
      // `done(error, user)`: passport puts the user on the request.
      user?.each((thing) => thing === this.world.primitive || this.world.sharedProperty('user').add(thing));
      return;
    }
    this.handOver(call);
  }

  override callMethod(name: string | undefined, call: Call): void {
    const { world } = this;
    const { node, args } = call;
    world.outsideUses.push({ name, node, receiver: this, called: true });
    if (this.owner.includes('passport')) this.callPassport(name, call);
    if ((name === 'login' || name === 'logIn') && this.given && args[0]) {
      args[0].into(world.sharedProperty('user'));
      return this.handOver({ ...call, args: args.slice(1) });
    }
    if (this.serialises(name, node)) {
      for (const value of world.argumentsOf(call)) world.expose(value, { how: 'serialised', node });
      return call.result.add(world.outsider(this.owner, false));
    }
    if (name !== undefined && LOGS.has(name) && /log/i.test(receiverText(node))) return;
    const stored = name === undefined ? world.nothing : world.sharedProperty(name);
    stored.each((callee) => callee.call({ ...call, self: world.cell(this) }));
    const isOwn = (): boolean => stored.things.size > 0 || this.isAccountedFor;
    if (this.property === undefined && !world.storedNames.has(name ?? '')) this.handOver(call);
    else world.solver.whenSettled(() => isOwn() || this.handOver(call));
  }

  private serialises(name: string | undefined, node: ts.Node): boolean {
    if (name === 'json' || name === 'jsonp') return true;
    return name === 'send' && (WEB_FRAMEWORKS.has(this.owner) || /^(res|resp|response|reply)$/.test(rootName(node)));
  }

  private callPassport(name: string | undefined, { args }: Call): void {
    args.at(-1)?.each((callback) => {
      if (!(callback instanceof FunctionThing)) return;
      const position = name === 'authenticate' ? 1 : name === 'serializeUser' ? callback.parameters.length - 2 : -1;
      const parameter = callback.parameters[position];
      if (parameter) this.world.sharedProperty('user').into(parameter);
    });
  }

  private handOver(call: Call): void {
    const { world, owner } = this;
    const { node } = call;
    for (const value of world.argumentsOf(call)) world.expose(value, { how: 'escaped', node, to: owner });
    // What an unknown function returns may be any value of the project's; so may what a list of them holds.
    const name = ts.isCallExpression(node) ? calledName(node) : undefined;
    call.result.add(
      world.outsider(owner, owner === '' || (this.given && name !== undefined && name in Array.prototype)),
    );
    // A package may hand back what it was given, as `promisify(f)` and `asyncHandler(f)` do.
    if (!WEB_FRAMEWORKS.has(owner))
      call.args[0]?.each((thing) => thing instanceof FunctionThing && call.result.add(thing));
  }
}

function receiverText(node: ts.Node): string {
  return (ts.isCallExpression(node) && receiverOf(node)?.getText()) || '';
}

function rootName(node: ts.Node): string {
  const root = ts.isCallExpression(node) ? rootOf(node) : node;
  return ts.isIdentifier(root) ? root.text : '';
}
