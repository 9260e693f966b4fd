import { ts } from 'ts-morph';
import { lookUp, words } from '../../../analysis/collections.js';
import type { Shape } from '../../../schema-converters/document-model.js';
import { DOCUMENT_MEMBERS, KEPT_MEMBERS } from '../../../schema-converters/mongoose/internals.js';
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

/** The static methods that Mongoose calls on the way, for each method that a site may call. */
const CALLS_THROUGH: Record<string, string> = {
  findById: 'findOne',
  exists: 'findOne',
  findByIdAndUpdate: 'findOneAndUpdate',
  findByIdAndDelete: 'findOneAndDelete',
  findByIdAndRemove: 'findOneAndRemove',
  paginate: 'find countDocuments estimatedDocumentCount',
};

export const staticsCalledBy = (method: string): string[] => lookUp(CALLS_THROUGH, method)?.split(' ') ?? [];

/** These give a promise. The others give a query, which runs when it is awaited. */
export const RUN_AT_ONCE = words('create insertMany insertOne paginate');

/** The methods of a document that reach the database. */
export const DOCUMENT_OPERATIONS = words('save remove deleteOne updateOne update replaceOne populate execPopulate');

export type Access = 'reads' | 'writes';

/** What a site asks of the server. A find-and-modify is a write, and a pipeline may end in one. */
export function accessOf({ method }: FoundSite): Access[] {
  if (/^(find|findOne|findById|where|paginate|exists|distinct|count\w*|estimated\w+|\w*[pP]opulate)$/.test(method))
    return ['reads'];
  return /^(create|insert|save|update|delete|remove|find\w+And)/.test(method) ? ['writes'] : ['reads', 'writes'];
}

/** The names of the hooks that a site may fire. Validators count as `validate`. */
export function hooksFiredBy({ node, method, on }: FoundSite): string[] {
  if (method === 'save' || method === 'create') return ['validate', 'save'];
  const options = node.arguments[on === 'row' ? 1 : 2];
  const validates =
    method === 'insertMany' || node.getText().includes('runValidators') || (!!options && ts.isIdentifier(options));
  return [method.replace('ById', 'One'), ...(validates ? ['validate'] : [])];
}

/** Whether a Mongoose document has this member, and a converted one does not. */
export function isLostMember({ behaviour: { methods } }: Shape, name: string): boolean {
  return methods.has(name) ? !methods.get(name) : DOCUMENT_MEMBERS.has(name) && !KEPT_MEMBERS.has(name);
}
