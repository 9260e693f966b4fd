import { ts } from 'ts-morph';
import { words } from '../../../analysis/collections.js';
import type { Cell } from '../../../analysis/flow/cell.js';
import { FunctionThing } from '../../../analysis/flow/functions.js';
import { PlainObject } from '../../../analysis/flow/objects.js';
import { Thing, type Call, type Exposure, type Property } from '../../../analysis/flow/thing.js';
import { constantValue } from '../../../analysis/scope.js';
import { excerpt, where } from '../../../analysis/source.js';
import { accessedName, calledName, isAccess, unwrap } from '../../../analysis/syntax.js';
import type { MongooseDomain } from './domain.js';

const DEFINING_METHODS = words(`add remove pre post plugin virtual path set loadClass method static alias eachPath
  discriminator validate required default removeVirtual queue push on`);

const isDefining = (name: string | undefined, count: number): boolean =>
  DEFINING_METHODS.has(name ?? 'add') && !(name === 'path' && count === 1);

/** The calls that change a schema, in a chain such as `Model.schema.path('name').validate(…)`. */
export function changesAfter(node: ts.Node): ts.CallExpression[] {
  const { parent } = node;
  if (!(isAccess(parent) || ts.isCallExpression(parent)) || parent.expression !== node) return [];
  const changes =
    ts.isCallExpression(parent) &&
    calledName(parent) !== 'eachPath' &&
    isDefining(calledName(parent), parent.arguments.length);
  return [...(changes ? [parent] : []), ...changesAfter(parent)];
}

/** Whether an expression is taken from a schema's paths, where evaluation follows no assignment. */
function leadsToPaths(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (isAccess(node) && /^(paths?|tree|obj|virtuals)$/.test(accessedName(node) ?? '')) return true;
  const inner = ts.isIdentifier(node)
    ? constantValue(node)
    : (isAccess(node) || ts.isCallExpression(node)) && node.expression;
  return !!inner && inner.end < node.end && leadsToPaths(inner);
}

/** A schema, and whatever is taken from it. Evaluation has read it already; this finds what evaluation passed by. */
export class SchemaThing extends Thing {
  private readonly seen = new Set<Thing>();

  /** `madeAt` is the `new Schema(…)`. A global plugin has none. */
  constructor(
    private readonly domain: MongooseDomain,
    private readonly madeAt: ts.Node | undefined,
  ) {
    super(domain.world);
  }

  /** Mongoose calls the functions in it, with a document or a query of its own as `this`. */
  private take(value: Cell, node: ts.Node): void {
    value.each((thing) => {
      if (this.seen.has(thing)) return;
      this.seen.add(thing);
      if (thing instanceof FunctionThing && this.domain.isStatic(thing)) {
        // A plugin's static may also be on a model that is not in the schema, such as one that a test makes.
        if (this.domain.modelsWith(this.madeAt).length === 0) thing.self.add(this.domain.modelThing(undefined));
      } else if (thing instanceof FunctionThing) {
        if (this.domain.isFollowed(thing)) return;
        thing.self.add(this.world.outsider('mongoose', true));
        thing.expose({ how: 'escaped', node, to: 'mongoose' });
      } else if (thing instanceof PlainObject && thing.isOrdinary) {
        this.take(thing.values, node);
      }
    });
  }

  private stop(what: string, node: ts.Node): void {
    for (const model of this.domain.modelsWith(this.madeAt))
      this.domain.stop(model, 'unreadable-model', `${what} at ${where(node)}`);
  }

  read(_property: Property, into: Cell): void {
    into.add(this);
  }

  override write(property: Property, value: Cell): void {
    this.remove(property);
    this.take(value, property.node);
  }

  override remove({ node }: Property): void {
    if (isAccess(node) && leadsToPaths(node.expression)) this.stop(`${excerpt(node)} is changed`, node);
  }

  override call(call: Call): void {
    for (const value of this.world.argumentsOf(call)) this.take(value, call.node);
    call.result.add(this);
  }

  override callMethod(name: string | undefined, call: Call): void {
    const { node, args, result } = call;
    if (isDefining(name, args.length) && !this.domain.origins.replayed.has(node))
      this.stop(`the schema's ${name ?? 'method'} could not be followed`, node);
    if (name !== 'plugin') return this.call(call);
    args[0]?.each(
      (plugin) =>
        plugin instanceof FunctionThing &&
        plugin.call({ node, args: [this.world.cell(this), ...args.slice(1)], result }),
    );
    result.add(this);
  }

  override expose({ how, node, to, nested }: Exposure): void {
    if (how === 'escaped' && !nested && to !== 'mongoose' && !this.domain.origins.replayed.has(node))
      this.stop(`the schema is passed to ${to || 'code that could not be followed'}`, node);
  }
}
