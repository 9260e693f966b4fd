import { ts } from 'ts-morph';
import { words } from '../../analysis/collections.js';
import { isArithmetic } from '../../analysis/constants.js';
import { Closure, Obj } from '../../analysis/evaluate/values.js';
import { declaredParameters } from '../../analysis/flow/functions.js';
import { itemsOf, pairsOf } from '../../analysis/literals.js';
import { isWritten } from '../../analysis/scope.js';
import { calledName, contains, isNull, keyOf, receiverOf } from '../../analysis/syntax.js';
import { fieldAt, type Hook, type Shape } from '../document-model.js';
import type { Carrier } from './carrier.js';
import { QUERY_METHODS } from './internals.js';
import type { GivenHook } from './schema-record.js';
import { guardedKeys } from './update-guards.js';

/** What a hook of each name is for, unless its options say otherwise. */
const ON_DOCUMENTS = words('validate save remove init insertMany');
const ON_QUERIES =
  words(`aggregate count countDocuments deleteMany deleteOne distinct estimatedDocumentCount find findOne
  findOneAndDelete findOneAndRemove findOneAndUpdate update updateMany updateOne`);
const ON_EITHER = words('validate remove deleteOne updateOne');

const QUERY_STATE = /^([_$].*|model|schema|op|options|mongooseCollection|then|catch|finally|constructor)$/;

const QUERY_LINKS = words('find where select populate sort');

/** What a hook is for. Where that depends on the version of Mongoose, it is both. */
function targetsOf(name: string, { options, name: given }: GivenHook): Hook['on'][] {
  const usual = ON_DOCUMENTS.has(name) ? 'document' : 'query';
  if (!ON_EITHER.has(name) || (options === undefined && typeof given === 'string')) return [usual];
  const [document, query] = ['document', 'query'].map((key) => (options instanceof Obj ? options.get(key) : undefined));
  return document === true && query === false
    ? ['document']
    : document === false && query === true
      ? ['query']
      : ['document', 'query'];
}

function isWrittenOut(node: ts.Expression): boolean {
  const pairs = pairsOf(node);
  if (pairs)
    return pairs.every(
      ({ name, value }) => keyOf(name) !== 'model' && !ts.isComputedPropertyName(name) && isWrittenOut(value),
    );
  return itemsOf(node)?.every(isWrittenOut) ?? (isArithmetic(node) || isNull(node));
}

/** The calls in `this.where(…).populate(…)`, if all their arguments are literals. */
function chainOnThis(node: ts.Expression): ts.CallExpression[] | undefined {
  if (node.kind === ts.SyntaxKind.ThisKeyword) return [];
  if (!ts.isCallExpression(node) || !QUERY_LINKS.has(calledName(node) ?? '') || !node.arguments.every(isWrittenOut))
    return undefined;
  const before = chainOnThis(receiverOf(node)!);
  return before && [...before, node];
}

/** What a hook on a query does before its last `next()`. */
function statementsOf({ node }: Closure): ts.Statement[] | undefined {
  if (ts.isArrowFunction(node) || !ts.isBlock(node.body!)) return undefined;
  const statements = [...node.body.statements];
  const next = declaredParameters(node)[0]?.name.getText();
  if (
    next &&
    statements
      .pop()
      ?.getText()
      .replace(/^return |;$/g, '') !== `${next}()`
  )
    return undefined;
  return statements;
}

const switchesValidatorsOn = (statement: ts.Statement): boolean =>
  /^this\.(options\.runValidators=true|setOptions\(\{runValidators:true,?\}\));?$/.test(
    statement.getText().replace(/\s/g, ''),
  );

/** The methods that a hook chains onto each query, if it does nothing else. */
function linksOf(statements: ts.Statement[]): ts.CallExpression[] | undefined {
  const chains = statements.map((each) => (ts.isExpressionStatement(each) ? chainOnThis(each.expression) : undefined));
  return chains.every((each) => each !== undefined) ? chains.flat() : undefined;
}

/** In a hook on a query, `this.price` mistakes the query for a document, and gives undefined. */
function readsNothing({ parent }: ts.Node, shape: Shape): boolean {
  if (!ts.isPropertyAccessExpression(parent) || isWritten(parent)) return false;
  const name = parent.name.text;
  return !!fieldAt(shape, name) && !QUERY_METHODS.has(name) && !QUERY_STATE.test(name);
}

/** The parameter in which a hook is given its document; `null` for a hook that is not carried over. */
function documentParameter({ name, on, when }: Hook, { node }: Closure, shape: Shape): number | undefined | null {
  const isModel = shape.kind === 'model';
  const count = declaredParameters(node).length;
  if (when === 'error') return isModel && name === 'save' ? 1 : null;
  if (on === 'query') {
    const usesQuery = contains(node, (part) => part.kind === ts.SyntaxKind.ThisKeyword && !readsNothing(part, shape));
    return isModel && when === 'post' && !usesQuery && name.startsWith('findOne') ? 0 : null;
  }
  // What follows a deleteOne is given a document in some versions, and the driver's result in others.
  const isKnown = isModel
    ? /^(validate|save|remove)$/.test(name) || (name === 'deleteOne' && (when === 'pre' || count === 0))
    : name === 'save';
  return isKnown ? (when === 'post' ? 0 : undefined) : null;
}

function carry(carrier: Carrier, hook: Hook, run: Closure): void {
  if (hook.on === 'query' && hook.when === 'pre') {
    const statements = statementsOf(run);
    hook.callsNext = declaredParameters(run.node).length > 0;
    hook.validates = statements?.some(switchesValidatorsOn);
    hook.links = statements && linksOf(statements.filter((each) => !switchesValidatorsOn(each)));
    hook.onlyFor = statements && !hook.links ? guardedKeys(statements) : undefined;
    return;
  }
  const documentAt = documentParameter(hook, run, carrier.shape);
  if (documentAt === null) return;
  hook.run = carrier.function(run, documentAt);
  if (!hook.run) carrier.defer(run, { role: 'hook', name: hook.name, documentAt }, (carried) => (hook.run = carried));
}

/** One hook for each operation that a `pre` or `post` names, with its copy where there is one. */
export function carryHooks(carrier: Carrier, all: GivenHook[]): Hook[] {
  return all.flatMap((given) => {
    const { name: pattern, run } = given;
    const names = [...ON_DOCUMENTS, ...ON_QUERIES].filter((name) =>
      typeof pattern === 'string' ? name === pattern : name.search(pattern) >= 0,
    );
    const isForErrors = given.when === 'post' && run instanceof Closure && declaredParameters(run.node).length > 2;
    const hasOtherOptions =
      given.options !== undefined &&
      !(
        given.options instanceof Obj &&
        [...given.options.properties.keys()].every((key) => /^(document|query)$/.test(key))
      );
    return names.flatMap((name) =>
      targetsOf(name, given).map((on, _, targets) => {
        const hook: Hook = { name, on, when: isForErrors ? 'error' : given.when };
        if (run instanceof Closure && targets.length === 1 && !hasOtherOptions) carry(carrier, hook, run);
        return hook;
      }),
    );
  });
}
