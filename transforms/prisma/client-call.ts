import type { ts } from 'ts-morph';
import { lowerFirst } from '../../schema-converters/names.js';
import { andThen, call, mapParts, type Code } from '../edits/code.js';

export const CLIENT: Code = { kind: 'imported', from: 'client', name: 'prisma' };

export function prismaCall(model: { name: string }, method: string, argument: Code): Code {
  const isEmpty = typeof argument === 'object' && 'properties' in argument && argument.properties.length === 0;
  return call([CLIENT, `.${lowerFirst(model.name)}.${method}`], ...(isEmpty ? [] : [argument]));
}

export const maybeThen = (code: Code, next: Code | undefined): Code => (next ? andThen(code, next) : code);

/** A name for a callback's parameter that hides nothing in the user's expression. */
export const freeName = (name: string, node: ts.Node): string =>
  new RegExp(`\\b${name}\\b`).test(node.getText()) ? freeName(`${name}_`, node) : name;

/** The same queries on another client, such as a transaction. */
export function onClient(code: Code, client: Code): Code {
  return mapParts(code, (part) => (part.kind === 'imported' && part.from === 'client' ? client : part));
}
