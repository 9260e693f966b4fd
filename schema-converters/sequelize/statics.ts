import { words } from '../../analysis/collections.js';
import { Closure, Getter } from '../../analysis/evaluate/values.js';
import { isTypeScriptPath } from '../../analysis/files.js';
import type { Model } from '../data-model.js';
import { BaseModel } from './internals.js';
import type { Definition } from './replay.js';

/** What a model of Prisma's has itself, and what only sets a model up. */
const TAKEN =
  words(`findUnique findUniqueOrThrow findFirst findFirstOrThrow findMany createMany createManyAndReturn delete
  deleteMany updateMany updateManyAndReturn groupBy fields then associate`);

const QUERIES = /\.(find\w+|count|create|bulkCreate|update|destroy|upsert|restore|increment|decrement|save)\(/;

/**
 * The static methods that may become methods of the client's model: those that make queries, and those that the model's
 * own functions call. In TypeScript the client's type would depend on itself, so there they stay on the model.
 */
export function staticsOf({ behaviour }: Model, { handle, connection }: Definition): [string, Closure][] {
  if (isTypeScriptPath(connection.node.getSourceFile().fileName)) return [];
  return [...behaviour.statics].flatMap((name): [string, Closure][] => {
    const value = handle.get(name);
    if (!(value instanceof Closure) || value instanceof Getter) return [];
    const isFree = /^[a-z]\w*$/i.test(name) && !(name in BaseModel) && !TAKEN.has(name);
    const isNeeded = QUERIES.test(value.node.getText()) || value.node.getSourceFile().text.includes(`.${name}(`);
    return isFree && isNeeded ? [[name, value]] : [];
  });
}
