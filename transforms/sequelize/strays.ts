import { ts } from 'ts-morph';
import { entry, lookUp, reachable, remembering, words } from '../../analysis/collections.js';
import { ClassThing } from '../../analysis/flow/functions.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import type { Thing } from '../../analysis/flow/thing.js';
import { ORMS } from '../../analysis/flow/owners.js';
import type { OutsideUse } from '../../analysis/flow/world.js';
import { where } from '../../analysis/source.js';
import {
  accessedName,
  calledName,
  isAccess,
  ownerOf,
  propertyOf,
  receiverOf,
  stringOf,
  unwrap,
  walk,
} from '../../analysis/syntax.js';
import type { Model } from '../../schema-converters/data-model.js';
import { isHookName } from '../../schema-converters/sequelize/internals.js';
import { NAMED_ACCESSORS } from '../../schema-converters/sequelize/row-members.js';
import type { Strays } from '../unfollowed-uses.js';
import type { SequelizeDomain } from './flow/domain.js';
import { addsWriteHooks } from './flow/late-hooks.js';
import { accessorOf, isBuiltInMember, MODEL_METHODS, ROW_METHODS } from './flow/methods.js';
import { ModelThing } from './flow/model.js';

/** Only a Sequelize model has these. */
const TELLING_STATICS = words('findAll findByPk findAndCountAll findOrCreate findOrBuild findCreateFind bulkCreate');
/** Only a row is likely to have these; `get`, `set`, `update` and `destroy` are on many things. */
const TELLING_MEMBERS = words(
  'dataValues save reload toJSON getDataValue setDataValue isNewRecord changed previous increment decrement',
);
const NEVER_ROWS = words('express fastify error primitive');

function looksLikeModelCall(name: string, node: ts.CallExpression, models: Model[]): boolean {
  if (!lookUp(MODEL_METHODS, name)) return false;
  const receiver = unwrap(receiverOf(node) ?? node);
  const last = (isAccess(receiver) ? accessedName(receiver) : receiver.getText())?.replace(/(Model|Repository)$/, '');
  const isNamed = models.some((model) => model.name === last || (model.originalName === last && isAccess(receiver)));
  return TELLING_STATICS.has(name) || isNamed || node.arguments.some((argument) => propertyOf(argument, 'where'));
}

/** The methods and accessors of all the models' rows. */
const ownMembers = remembering(
  (models: Model[]) =>
    new Set(
      models.flatMap(({ associations, behaviour }) => [
        ...associations.flatMap(({ accessors }) => [...accessors.keys()]),
        ...[...behaviour.methods.keys()].filter((name) => !isBuiltInMember(name)),
      ]),
    ),
);

function mayBeOnRow(use: OutsideUse & { name: string }, models: Model[]): boolean {
  const { name, receiver, node, called } = use;
  const owner = ownerOf(node);
  if (receiver && (!receiver.given || receiver.isAccountedFor)) return false;
  if (TELLING_MEMBERS.has(name) || NAMED_ACCESSORS.has(name) || ownMembers(models).has(name))
    return receiver !== undefined || owner === undefined || owner.kind !== ts.SyntaxKind.ThisKeyword;
  if (!receiver || NEVER_ROWS.has(receiver.owner) || !called || !owner || !ts.isCallExpression(node)) return false;
  if (name === 'get') return propertyOf(node.arguments[0], 'plain') !== undefined;
  return (
    (name === 'update' || name === 'destroy' || name === 'set') &&
    ts.isIdentifier(owner) &&
    !/^(req|res|ctx|app|socket|stream)/.test(owner.text)
  );
}

/** The queries on classes that extend a model, and are no models of their own. */
function inheritedCalls(graph: FlowGraph): ts.CallExpression[] {
  const basesOf = (thing: Thing): Iterable<Thing> => (thing instanceof ClassThing ? thing.base.things : []);
  const isModel = (thing: Thing): boolean => thing instanceof ModelThing;
  const heirs: Thing[] = [...graph.classes.values()].filter(
    (thing) => !isModel(thing) && [...reachable<Thing>([thing], basesOf)].some(isModel),
  );
  const calls: ts.CallExpression[] = [];
  for (const { tree } of heirs.length > 0 ? graph.sources : [])
    walk(tree, (node) => {
      if (!ts.isCallExpression(node) || !lookUp(MODEL_METHODS, calledName(node))) return;
      if (graph.thingsAt(receiverOf(node)!).some((thing) => heirs.includes(thing))) calls.push(node);
    });
  return calls;
}

/** Adds the calls on unknown receivers to the sites, and notes the hooks that are added to those. */
export function findStrays(graph: FlowGraph, domain: SequelizeDomain): Strays {
  const { models } = domain.origins.dataModel;
  const { sites } = domain.findings;
  const memberUses: Strays['memberUses'] = [];
  for (const use of graph.world.outsideUses) {
    const { name, node, receiver } = use;
    if (name === undefined || (ORMS.has(receiver?.owner ?? '') && receiver?.owner !== 'sequelize')) continue;
    const call = use.called && ts.isCallExpression(node) ? node : undefined;
    const onRow = mayBeOnRow({ ...use, name }, models);
    // What Sequelize hands to a hook is its own instance, never a row of ours.
    if (onRow && receiver?.owner !== 'sequelize') memberUses.push({ name, node });
    if (!call || receiver?.isAccountedFor) continue;
    const reachesDatabase = onRow && (ROW_METHODS.has(name) || models.some((model) => accessorOf(model, name)));
    if (!sites.has(call) && (reachesDatabase || looksLikeModelCall(name, call, models)))
      sites.set(call, { node: call, method: name, on: 'unknown' });
    const hook = name === 'addHook' ? stringOf(call.arguments[0]) : name;
    if (hook && isHookName(hook) && !domain.origins.replayed.has(call))
      for (const model of models)
        if (addsWriteHooks(name, call)) entry(domain.findings.lateHooks, model, () => call);
        else domain.stop(model, 'unreadable-model', `the ${hook} hook at ${where(call)} may be on any model`);
  }
  for (const node of inheritedCalls(graph))
    if (!sites.has(node)) sites.set(node, { node, method: calledName(node)!, on: 'unknown' });
  return { memberUses };
}
