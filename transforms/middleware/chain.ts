import { ts } from 'ts-morph';
import { isTypeScriptPath } from '../../analysis/files.js';
import { holdsIgnored } from '../../analysis/ignore-comments.js';
import { bindingOf, referencesTo } from '../../analysis/scope.js';
import { excerpt, where } from '../../analysis/source.js';
import {
  accessedName,
  calledName,
  contains,
  enclosingFunction,
  hasModifier,
  isAccess,
  isAssignment,
  isFunction,
  isWithin,
  unwrap,
  withWrappers,
} from '../../analysis/syntax.js';
import { leave } from '../reasons.js';
import { Callback } from './callback.js';
import { functionNamed, isGlobalProperty, type Client } from './clients.js';

/** One `$use`. */
export interface Link {
  statement: ts.Statement;
  callback: Callback;
  /** The statement that declares the function, where `$use` is given its name. */
  declaration?: ts.Statement;
}

/** All the middleware of one client, in the order in which it runs. */
export interface Chain {
  client: Client;
  statement: ts.VariableStatement;
  links: Link[];
  /** The mentions of the client that must go on meaning the plain one. */
  baseUses: ts.Identifier[];
}

export const isClientType = (node: ts.Node): boolean =>
  ts.isTypeReferenceNode(node) && /^(PrismaClient|Prisma\.TransactionClient)$/.test(node.typeName.getText());

export function readLink(call: ts.CallExpression, { declaration }: Client): Link {
  const [statement, scope] = [call.parent, declaration.parent.parent.parent];
  if (!ts.isExpressionStatement(statement) || statement.parent !== scope)
    leave(
      'middleware-client',
      `it is added under a condition or later on, not beside the client at ${where(declaration)}`,
    );
  if (call.arguments.length !== 1) leave('middleware-function', '$use is not given one function');
  const given = unwrap(call.arguments[0]!);
  if (isFunction(given)) return { statement, callback: new Callback(given) };
  const named =
    functionNamed(given) ?? leave('middleware-function', `${excerpt(given)} is not a function of this file`);
  const own = ts.findAncestor(named, (node) => node.parent === scope) as ts.Statement | undefined;
  const isAlone =
    own === named || (own && ts.isVariableStatement(own) && own.declarationList.declarations.length === 1);
  if (
    !own ||
    !isAlone ||
    hasModifier(own, ts.SyntaxKind.ExportKeyword) ||
    referencesTo(bindingOf(given as ts.Identifier)!).length > 1
  )
    leave('middleware-function', `${excerpt(given)} may be used elsewhere too`);
  if (holdsIgnored(own)) leave('ignored', `an ignore comment covers ${excerpt(given)}`);
  return { statement, callback: new Callback(named), declaration: own };
}

const memberRead = (use: ts.Node): string | undefined => {
  const { parent } = withWrappers(use);
  return isAccess(parent) ? accessedName(parent) : undefined;
};

function fillsCache(use: ts.Node, { cache }: Client): boolean {
  const { parent } = withWrappers(use);
  const target = isAssignment(parent) && unwrap(parent.left);
  return Boolean(cache && target && isGlobalProperty(target) && accessedName(target) === accessedName(cache));
}

/** Whether a function only runs on an event, or when it is called by name. */
function isDeferred(owner: ts.Node): boolean {
  const { parent } = withWrappers(owner);
  return !ts.isCallExpression(parent) || ['on', 'once', '$on'].includes(calledName(parent) ?? '');
}

/** The extended client only exists from the last `$use` on, so nothing before that may reach for it. */
function requireNoEarlyUse({ client, statement, links, baseUses }: Chain): void {
  const [scope, last] = [statement.parent, links.at(-1)!.statement];
  const isEarly = (node: ts.Node): boolean =>
    node.pos >= statement.end && node.end <= last.pos && !links.some((link) => isWithin(node, link.statement));
  const runsInPlace = (node: ts.Node): boolean => {
    const owner = enclosingFunction(node);
    return !owner || !isWithin(owner.parent, scope) || (!isDeferred(owner) && runsInPlace(owner.parent));
  };
  const check = (name: ts.Identifier, seen: Set<ts.Node>): void => {
    for (const use of referencesTo(name)) {
      if (baseUses.includes(use) || ts.isExportSpecifier(use.parent) || ts.isTypeQueryNode(use.parent)) continue;
      if (isEarly(use) && runsInPlace(use))
        leave('middleware-client', `the client may be used at ${where(use)}, before its last middleware is added`);
      const holder = ts.findAncestor(use, (node) => node.parent === scope)!;
      const named = ts.isVariableStatement(holder)
        ? holder.declarationList.declarations
        : [holder as ts.DeclarationStatement];
      if (seen.has(holder) || runsInPlace(use)) continue;
      seen.add(holder);
      for (const each of named) if (each.name && ts.isIdentifier(each.name)) check(each.name, seen);
    }
  };
  check(client.binding, new Set());
}

/** Middleware shared one `params` and one place in the chain. Each extension has its own. */
function requireIndependence(links: Link[]): void {
  for (const [index, { callback, statement }] of links.slice(0, -1).entries()) {
    const subject = `the middleware at ${where(statement)}`;
    if (callback.repeats)
      leave('middleware-params', `${subject} may call next twice, which would now run the later ones twice`);
    const changing = links.slice(index + 1).find((later) => later.callback.argumentUses.length > 0);
    if (changing && callback.readsArgumentsLate)
      leave(
        'middleware-params',
        `${subject} reads the arguments after next, and would no longer see what ${where(changing.statement)} does to them`,
      );
  }
}

export function readChain(client: Client, links: Link[]): Chain {
  const statement = client.declaration.parent.parent;
  if (
    !ts.isVariableStatement(statement) ||
    statement.declarationList.declarations.length > 1 ||
    links[0]!.statement.pos < statement.end
  )
    leave(
      'middleware-client',
      `the client at ${where(client.declaration)} is not declared on its own, ahead of its middleware`,
    );
  const tree = statement.getSourceFile();
  if (statement.parent !== tree && isTypeScriptPath(tree.fileName) && contains(tree, isClientType))
    leave('middleware-client', 'this file may give it the type PrismaClient, which an extended client does not have');
  if (holdsIgnored(statement)) leave('ignored', `an ignore comment covers the client at ${where(statement)}`);
  requireIndependence(links);
  const last = links.at(-1)!;
  const baseUses = referencesTo(client.binding).filter(
    (use) =>
      memberRead(use) === '$on' ||
      fillsCache(use, client) ||
      (memberRead(use) === '$connect' && use.end <= last.statement.pos),
  );
  const chain = { client, statement, links, baseUses };
  requireNoEarlyUse(chain);
  return chain;
}
