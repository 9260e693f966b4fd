import { ts } from 'ts-morph';
import { words } from '../collections.js';
import { isOnApp, settingReadAt } from '../settings.js';
import { calledName, isAccess, receiverOf, rootOf, stringOf } from '../syntax.js';
import type { Cell } from './cell.js';
import { FunctionThing } from './functions.js';
import { pickFromRows } from './lodash.js';
import { kindOfOwner, WEB_FRAMEWORKS } from './owners.js';
import { Thing, type Call, type Property } from './thing.js';
import type { World } from './world.js';

const REQUEST_INPUT = words('body query params headers cookies');
const CARRIERS = words('req request res response reply ctx context socket app');
const TEMPLATE_ENGINES = words('ejs pug');
const LOGS = words('log debug info warn error trace verbose dir table');

/**
 * A value from a package, or from code that we cannot see. What is stored on a request under a name, as in
 * `req.user`, is taken to be readable on every request under that name.
 */
export class Outsider extends Thing {
  constructor(
    world: World,
    /** The package that it comes from; empty when even that is unknown. */
    readonly owner: string,
    /** It came in as an argument, so it may be a value of the project's on its way back. */
    readonly given: boolean,
    /** `stored`: read from a property in which the project stores objects, so those are what it really is. */
    readonly role?: 'stored' | 'locals',
  ) {
    super(world);
  }

  get isAccountedFor(): boolean {
    return this.role === 'stored';
  }

  read({ name, node }: Property, into: Cell): void {
    const { world, given } = this;
    // The objects that were stored answer for their own parts.
    if (this.isAccountedFor && !world.storedNames.has(name ?? '')) return into.add(this);
    if (name !== undefined && REQUEST_INPUT.has(name) && given) return into.add(world.input);
    world.noteOutsideUse({ name, node, receiver: this, called: false });
    const part = (role?: Outsider['role']): Outsider => world.outsider(kindOfOwner(this.owner), given, role);
    const locals = name === 'locals' && !isOnRequest(node) ? name : undefined;
    if (name === undefined || !world.storedNames.has(name)) return into.add(part(locals));
    // Elsewhere, what was stored has left the analysis, and may be coming back.
    if (!this.carries(node)) return into.add(world.outsider(kindOfOwner(this.owner), true));
    const stored = world.sharedProperty(name);
    stored.into(into);
    const isObject = (thing: Thing): boolean => thing !== world.primitive && !(thing instanceof Outsider);
    world.solver.whenSettled(() =>
      into.add(part(locals ?? ([...stored.things].some(isObject) ? 'stored' : undefined))),
    );
  }

  override write({ name, node }: Property, value: Cell): void {
    const isCarried = name !== undefined && this.carries(node);
    if (isCarried) value.into(this.world.sharedProperty(name));
    if (this.role === 'locals') this.world.expose(value, { how: 'rendered', node });
    if (name === undefined) this.world.expose(value, { how: 'escaped', node, to: this.owner });
    else value.each((thing) => (isCarried && thing instanceof FunctionThing) || thing.expose({ how: 'leaked', node }));
  }

  override call(call: Call): void {
    const [error, user] = call.args;
    if (this.owner.includes('passport') && this.given && error) {
      // `done(error, user)`: passport puts the user on the request.
      return user && this.logIn(user, call.node);
    }
    this.handOver(call);
  }

  override callMethod(name: string | undefined, call: Call): void {
    const { world } = this;
    const { node, args } = call;
    world.noteOutsideUse({ name, node, receiver: this, called: true });
    if (name === 'pick' && /^(lodash|underscore)$/.test(this.owner)) return this.handOver(pickFromRows(world, call));
    if (name === 'set' && this.setSetting(call)) return;
    const setting = settingReadAt(node);
    if (setting !== undefined) return this.getSetting(setting, call);
    if (this.owner.includes('passport')) this.callPassport(name, call);
    if ((name === 'login' || name === 'logIn') && this.given && args[0]) {
      this.logIn(args[0], node);
      return this.handOver({ ...call, args: args.slice(1) });
    }
    if (this.serialises(name, node)) {
      for (const value of world.argumentsOf(call)) world.expose(value, { how: 'serialised', node });
      return call.result.add(world.outsider(kindOfOwner(this.owner), false));
    }
    const renders = name === 'render' ? this.carries(node) : name === 'renderFile' && TEMPLATE_ENGINES.has(this.owner);
    if (renders && args[1]) {
      world.expose(args[1], { how: 'rendered', node });
      return this.handOver({ ...call, args: args.slice(2) });
    }
    if (name !== undefined && LOGS.has(name) && /log/i.test(receiverText(node))) return;
    const stored = name === undefined || !this.carries(node) ? world.nothing : world.sharedProperty(name);
    stored.each((callee) => callee instanceof FunctionThing && callee.call({ ...call, self: world.cell(this) }));
    const isOwn = (): boolean =>
      this.isAccountedFor || [...stored.things].some((thing) => thing instanceof FunctionThing);
    if (!this.isAccountedFor && !world.storedNames.has(name ?? '')) this.handOver(call);
    else world.solver.whenSettled(() => isOwn() || this.handOver(call));
  }

  /** Any unknown value may be the application. Says whether it surely is, so that the value is only kept. */
  private setSetting({ node, args: [, value], result }: Call): boolean {
    if (!value || !ts.isCallExpression(node)) return false;
    const key = stringOf(node.arguments[0]);
    const isApp = isOnApp(node) || (this.owner === 'express' && !this.given);
    if (!isApp || key === undefined) {
      // It may as well be another object's, so a setting of this name may still come from anywhere.
      if (isApp || key !== undefined)
        for (const each of [value, this.world.cell(this)]) each.into(this.world.setting(key));
      return false;
    }
    value.into(this.world.setting(key));
    // The framework calls the functions among its own settings, and gives all of them to its templates.
    value.each((thing) => thing.expose({ how: thing.constructor === FunctionThing ? 'escaped' : 'leaked', node }));
    this.world.expose(value, { how: 'rendered', node });
    result.add(this);
    return true;
  }

  private getSetting(key: string, call: Call): void {
    const { world } = this;
    const named = world.setting(key);
    for (const stored of [named, world.setting(undefined)]) stored.into(call.result);
    world.solver.whenSettled(() => [...named.things].some((thing) => thing !== world.primitive) || this.handOver(call));
  }

  /** Whether it is a request or the like, which carries the project's values from one function to the next. */
  private carries(node: ts.Node): boolean {
    const subject = ts.isBindingElement(node) ? ts.walkUpBindingElementsAndPatterns(node).initializer : node;
    return (
      WEB_FRAMEWORKS.has(this.owner) || this.owner === 'global' || CARRIERS.has(subject ? rootName(subject) : 'req')
    );
  }

  private serialises(name: string | undefined, node: ts.Node): boolean {
    if (name === 'json' || name === 'jsonp' || (name === 'emit' && this.owner === 'socket.io')) return true;
    return name === 'send' && (WEB_FRAMEWORKS.has(this.owner) || /^(res|resp|response|reply)$/.test(rootName(node)));
  }

  private logIn(user: Cell, node: ts.Node): void {
    user.each((thing) => thing === this.world.primitive || this.world.sharedProperty('user').add(thing));
    this.world.expose(user, { how: 'shared', node });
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
      world.outsider(kindOfOwner(owner), owner === '' || (this.given && name !== undefined && name in Array.prototype)),
    );
    // A package may hand back what it was given, as `promisify(f)` and `asyncHandler(f)` do.
    if (!WEB_FRAMEWORKS.has(owner))
      call.args[0]?.each((thing) => thing instanceof FunctionThing && call.result.add(thing));
  }
}

/** Templates see `res.locals` and `app.locals`. `req.locals` is the application's own. */
const isOnRequest = (node: ts.Node): boolean => isAccess(node) && /^(req|request)$/.test(node.expression.getText());

function receiverText(node: ts.Node): string {
  return (ts.isCallExpression(node) && receiverOf(node)?.getText()) || '';
}

function rootName(node: ts.Node): string {
  const root = ts.isExpression(node) ? rootOf(node) : node;
  return ts.isIdentifier(root) ? root.text : '';
}
