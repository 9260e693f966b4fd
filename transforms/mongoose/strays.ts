import { ts } from 'ts-morph';
import { lookUp, words } from '../../analysis/collections.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { Outsider } from '../../analysis/flow/outside.js';
import { ORMS } from '../../analysis/flow/owners.js';
import type { OutsideUse } from '../../analysis/flow/world.js';
import { where } from '../../analysis/source.js';
import { accessedName, isAccess, receiverOf, unwrap, walk } from '../../analysis/syntax.js';
import { allShapes, withVariants, type Collection } from '../../schema-converters/document-model.js';
import { DOCUMENT_MEMBERS } from '../../schema-converters/mongoose/internals.js';
import type { Strays } from '../unfollowed-uses.js';
import type { MongooseDomain } from './flow/domain.js';
import { chainOf } from './flow/chains.js';
import { DocumentThing } from './flow/document.js';
import { MODEL_METHODS } from './flow/methods.js';
import { ModelThing } from './flow/model.js';
import { isQueryVariable } from './kept-queries.js';
import { ShellScripts } from './shell-scripts.js';

/** Only a model or a collection is likely to have these. */
const TELLING_STATICS =
  /^(find(One|ById)\w*|countDocuments|estimatedDocumentCount|insertMany|(update|delete|replace)(One|Many)|bulkWrite)$/;
/** Only a document is likely to have these. */
const TELLING_MEMBERS = words(`save populate execPopulate populated depopulate validateSync invalidate
  deleteOne updateOne replaceOne __v modifiedPaths directModifiedPaths isDirectModified unmarkModified getChanges
  isInit isSelected isDirectSelected parentArray`);
/** Updates, filters and a browser's elements have these too, where they are no functions. */
const NOT_ONLY_METHODS = words('$set $inc $where ownerDocument');
const OPERATIONS = words('save execPopulate');

const isTelling = (name: string, called: boolean): boolean =>
  NOT_ONLY_METHODS.has(name)
    ? called
    : TELLING_MEMBERS.has(name) || (name.startsWith('$') && DOCUMENT_MEMBERS.has(name));

function looksLikeModelCall(
  name: string,
  call: ts.CallExpression,
  { receiver }: OutsideUse,
  models: Collection[],
): boolean {
  if (!lookUp(MODEL_METHODS, name)) return false;
  const owner = unwrap(receiverOf(call) ?? call);
  const last = (isAccess(owner) ? accessedName(owner) : owner.getText()) ?? '';
  const isNamed = /model$/i.test(last) || models.some(({ originalName }) => originalName === last);
  const isChained =
    name === 'find' && chainOf(call).some((link) => /\.(exec|lean|populate|limit)$/.test(link.expression.getText()));
  return (
    TELLING_STATICS.test(name) ||
    isNamed ||
    isChained ||
    (receiver?.owner === 'mongoose' && (name === 'aggregate' || /collection/.test(owner.getText())))
  );
}

/** The graph has mixed plain data up with a document here. The call is that document's, and is seen as its use. */
function isOnFollowedDocument(graph: FlowGraph, node: ts.Node): boolean {
  const receiver = ts.isCallExpression(node) && receiverOf(node);
  return !!receiver && graph.thingsAt(receiver).some((thing) => thing instanceof DocumentThing && !thing.lean);
}

/** `req.session.save()` is express-session's, unless the project puts something of its own there. */
function isOnWebSession({ project, world }: FlowGraph, node: ts.Node): boolean {
  const isSave = ts.isCallExpression(node) && /^(req|request)\.session\.save$/.test(node.expression.getText());
  return (
    isSave &&
    world.sharedProperty('session').things.size === 0 &&
    [...project.sources.values()].some((source) => project.importOf(source, 'express-session'))
  );
}

/** The places that may tell a document from another object by its class, whatever they are given. */
function classTests(graph: FlowGraph): ts.Node[] {
  const found: ts.Node[] = [];
  const isTest = (node: ts.Node): boolean =>
    ts.isBinaryExpression(node) &&
    node.operatorToken.kind === ts.SyntaxKind.InstanceOfKeyword &&
    (/(^|\.)(Document|Model)$/.test(node.right.getText()) ||
      graph.thingsAt(node.right).some((thing) => thing instanceof ModelThing)) &&
    graph.thingsAt(node.left).some((thing) => thing instanceof Outsider && thing.given);
  for (const { text, tree } of graph.project.sources.values())
    if (/instanceof|ClassSerializerInterceptor/.test(text))
      walk(tree, (node) => {
        if (isTest(node) || (ts.isImportSpecifier(node) && node.name.text === 'ClassSerializerInterceptor'))
          found.push(node);
      });
  return found;
}

/** Adds the calls on unknown receivers to the sites. */
export function findStrays(graph: FlowGraph, domain: MongooseDomain): Strays {
  const { dataModel } = domain.origins;
  const models = dataModel.models.flatMap(withVariants);
  const { sites } = domain.findings;
  const ownMembers = new Set(
    allShapes(dataModel).flatMap(({ behaviour, virtuals }) =>
      [...behaviour.methods, ...virtuals].flatMap(([name, code]) => (code && !code.givesDocuments ? [] : name)),
    ),
  );
  const memberUses: Strays['memberUses'] = [];
  const scripts = new ShellScripts(graph.project);
  for (const use of graph.world.outsideUses) {
    const { name, node, receiver, called } = use;
    const isMongooses = receiver?.owner === 'mongoose';
    if (name === undefined || receiver?.isAccountedFor || (ORMS.has(receiver?.owner ?? '') && !isMongooses)) continue;
    if (ts.isCallExpression(node) && isQueryVariable(receiverOf(node) ?? node, sites)) continue;
    if (scripts.has(node)) continue;
    if (isOnWebSession(graph, node)) continue;
    if (!receiver && isOnFollowedDocument(graph, node)) continue;
    const onDocument = (!receiver || receiver.given) && (isTelling(name, called) || ownMembers.has(name));
    // What Mongoose hands to a hook or a method is its own document, never one of ours.
    if (onDocument && !isMongooses) memberUses.push({ name, node });
    if (!called || !ts.isCallExpression(node) || sites.has(node)) continue;
    // NestJS gives its connection to a `connectionFactory`.
    if (name === 'plugin' && isMongooses && !domain.origins.replayed.has(node))
      for (const model of models)
        domain.stop(model, 'unreadable-model', `the plugin at ${where(node)} may be on any model`);
    if ((onDocument && OPERATIONS.has(name)) || looksLikeModelCall(name, node, use, models))
      sites.set(node, { node, method: name, on: 'unknown' });
  }
  memberUses.push(...classTests(graph).map((node) => ({ name: 'constructor', node })));

  return { memberUses };
}
