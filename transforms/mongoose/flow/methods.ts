import { ts } from 'ts-morph';
import { words } from '../../../analysis/collections.js';
import { calledName, receiverOf, withWrappers } from '../../../analysis/syntax.js';
import type { Shape } from '../../../schema-converters/document-model.js';
import { DOCUMENT_MEMBERS, KEPT_MEMBERS, QUERY_METHODS } from '../../../schema-converters/mongoose/internals.js';
import type { FoundSite } from '../../findings.js';

/** What a method's promise resolves to. `data` is anything that holds no document. */
export type Gives = 'one' | 'list' | 'page' | 'data';

const giving = (gives: Gives, names: string): [string, Gives][] => [...words(names)].map((name) => [name, gives]);

/** Every static method that reaches the database's documents. */
export const MODEL_METHODS: Record<string, Gives> = Object.fromEntries([
  ...giving('page', 'paginate'),
  ...giving('list', 'find insertMany where'),
  ...giving(
    'one',
    `findOne findById create insertOne findOneAndUpdate findByIdAndUpdate findOneAndDelete findByIdAndDelete
    findOneAndRemove findByIdAndRemove findOneAndReplace populate`,
  ),
  ...giving(
    'data',
    `exists count countDocuments estimatedDocumentCount distinct update updateOne updateMany replaceOne deleteOne
    deleteMany remove aggregate bulkWrite bulkSave mapReduce watch`,
  ),
]);

/** These give a promise. The others give a query, which runs when it is awaited. */
export const RUN_AT_ONCE = words('create insertMany insertOne paginate');

/** The methods of a document that reach the database. */
export const DOCUMENT_OPERATIONS = words('save remove deleteOne updateOne update replaceOne populate execPopulate');

/** The names of the hooks that a site may fire. Validators count as `validate`. */
export function hooksFiredBy({ node, method }: FoundSite): string[] {
  if (method === 'save' || method === 'create') return ['validate', 'save'];
  const validates = method === 'insertMany' || node.getText().includes('runValidators');
  return [method.replace('ById', 'One'), ...(validates ? ['validate'] : [])];
}

/** Whether a Mongoose document has this member, and a converted one does not. */
export function isLostMember({ behaviour: { methods } }: Shape, name: string): boolean {
  return methods.has(name) ? !methods.get(name) : DOCUMENT_MEMBERS.has(name) && !KEPT_MEMBERS.has(name);
}

/** The call that is chained onto a query, if it is one of the query's own. */
export function chainedCall(node: ts.Node): ts.CallExpression | undefined {
  const { parent } = withWrappers(node);
  const call = ts.isPropertyAccessExpression(parent) ? parent.parent : undefined;
  const isEnd = ts.isCallExpression(node) && calledName(node) === 'exec';
  return !isEnd &&
    call &&
    ts.isCallExpression(call) &&
    call.expression === parent &&
    QUERY_METHODS.has(calledName(call)!)
    ? call
    : undefined;
}

/** The calls that are chained onto a query, in order. */
export function chainOf(call: ts.CallExpression): ts.CallExpression[] {
  const next = RUN_AT_ONCE.has(calledName(call) ?? '') ? undefined : chainedCall(call);
  return next ? [next, ...chainOf(next)] : [];
}

/** A `populate` on a document, with the calls of `populate` and `execPopulate` that follow it. */
export function populateChain(call: ts.CallExpression): ts.CallExpression[] {
  const next = call.parent.parent;
  const goesOn =
    calledName(call) === 'populate' &&
    ts.isCallExpression(next) &&
    receiverOf(next) === call &&
    /^(populate|execPopulate)$/.test(calledName(next)!);
  return goesOn ? [call, ...populateChain(next)] : [call];
}
