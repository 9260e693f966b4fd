import type { ts } from 'ts-morph';
import type { Span } from '../../analysis/syntax.js';

/** New code, before it is laid out. A string is printed as it is. */
export type Code =
  | string
  | Code[]
  | { kind: 'source'; node: ts.Node }
  | { kind: 'string'; value: string }
  | { kind: 'imported'; from: 'client' | 'helpers'; name: string; isType?: boolean; isInjected?: boolean }
  | { kind: 'object'; properties: Property[]; from?: ts.Node }
  | { kind: 'array'; items: Code[] }
  | { kind: 'call'; callee: Code; args: Code[] }
  | { kind: 'arrow'; parameter: string; body: Code; immediate?: boolean };

export type Part = Exclude<Code, string | Code[]>;

/** A property without a key is a spread. */
export interface Property {
  key?: string;
  value: Code;
  /** The source that it stands for, whose comments it takes over. */
  from?: ts.Node;
}

/** New code in the place of a node. */
export interface Replacement {
  node: ts.Node;
  code: Code;
  /** The text that it takes the place of, where that is not the node's. */
  span?: Span;
}

export const source = (node: ts.Node): Code => ({ kind: 'source', node });
export const string = (value: string): Code => ({ kind: 'string', value });
export const array = (items: Code[]): Code => ({ kind: 'array', items });
export const call = (callee: Code, ...args: Code[]): Code => ({ kind: 'call', callee, args });
export const arrow = (parameter: string, body: Code): Code => ({ kind: 'arrow', parameter, body });
export const helper = (name: string): Code => ({ kind: 'imported', from: 'helpers', name });
export const helperType = (name: string): Code => ({ kind: 'imported', from: 'helpers', name, isType: true });
export const andThen = (promise: Code, next: Code): Code => call([promise, '.then'], next);

export function object(properties: (Property | false | undefined)[], from?: ts.Node): Code {
  return { kind: 'object', properties: properties.filter((property) => typeof property === 'object'), from };
}

/** An object with these keys, less those whose value is undefined. */
export function record(values: Record<string, Code | undefined>): Code {
  return object(Object.entries(values).map(([key, value]) => value !== undefined && { key, value }));
}

export const isIdentifierName = (name: string): boolean => /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name);

export function member(owner: Code, name: string): Code {
  return isIdentifierName(name) ? [owner, `.${name}`] : [owner, '[', string(name), ']'];
}

/** The code and all its parts, in the order they are printed. */
export function partsOf(code: Code): Part[] {
  if (typeof code === 'string') return [];
  if (Array.isArray(code)) return code.flatMap(partsOf);
  switch (code.kind) {
    case 'object':
      return [code, ...code.properties.flatMap(({ value }) => partsOf(value))];
    case 'array':
      return [code, ...partsOf(code.items)];
    case 'call':
      return [code, ...partsOf([code.callee, ...code.args])];
    case 'arrow':
      return [code, ...partsOf(code.body)];
    default:
      return [code];
  }
}

/** The same code, with each innermost part changed. */
export function mapParts(code: Code, change: (part: Part) => Code): Code {
  const inner = (each: Code): Code => mapParts(each, change);
  if (typeof code === 'string') return code;
  if (Array.isArray(code)) return code.map(inner);
  switch (code.kind) {
    case 'object':
      return change({ ...code, properties: code.properties.map((each) => ({ ...each, value: inner(each.value) })) });
    case 'array':
      return change({ ...code, items: code.items.map(inner) });
    case 'call':
      return change({ ...code, callee: inner(code.callee), args: code.args.map(inner) });
    case 'arrow':
      return change({ ...code, body: inner(code.body) });
    default:
      return change(code);
  }
}

/** The user's own expressions that the code keeps. */
export function sourcesIn(code: Code): ts.Node[] {
  return partsOf(code).flatMap((part) => (part.kind === 'source' ? [part.node] : []));
}
