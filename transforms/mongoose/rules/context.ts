import type { ts } from 'ts-morph';
import type { Thing } from '../../../analysis/flow/thing.js';
import type { Known } from '../../../analysis/known-values.js';
import type { Collection, Shape } from '../../../schema-converters/document-model.js';
import type { DocumentQuery } from '../../document-query.js';
import type { Reason } from '../../reasons.js';
import type { Hop } from '../filter-sources.js';

/** The value of a `session` option. `holder` is the constant of options that it is in. */
export interface GivenSession {
  node: ts.Expression;
  holder?: ts.Expression;
}

/** What a rule may ask about the code around its call. */
export interface Context {
  /** The major version of the project's Mongoose. */
  version: number;
  call: ts.CallExpression;
  /** The last argument of the call or of its chain, where that is a function for the result. */
  callback?: ts.Expression;
  /** Whether anything looks at what the call and its chain resolve to. */
  isUsed: boolean;
  /** The properties that are read from that, where nothing else is done with it. */
  propertiesRead?: string[];
  /** Collects the sessions that the call's options and its chain name. */
  sessions: GivenSession[];
  /** What an expression may be. */
  thingsAt(node: ts.Node): Thing[];
  known(node: ts.Expression): Known | undefined;
  /** The model that an expression is, or is the name of. */
  modelAt(node: ts.Expression): Collection | undefined;
  /** Whether an expression is an id, and never the text of one. */
  isSureId(node: ts.Expression): boolean;
  isSite(node: ts.Node): boolean;
  /** What the callers of a function give for a parameter, if they are all known. */
  argumentsFor(parameter: ts.ParameterDeclaration): ts.Expression[] | undefined;
  /** Whether a call only takes these keys from a request. */
  picks(call: ts.CallExpression, keys: string[]): boolean;
  /** Where the filter in a parameter or from a call is made, if that is known. */
  hopFrom(node: ts.Expression): Hop | undefined;
  /** Notes that the value of an expression is rewritten as a filter on a shape. `peers` give the same value. */
  rewrites(use: ts.Expression, shape: Shape, peers?: ts.Node[]): void;
  /** Leaves the site, unless the user has accepted this difference. */
  differs(reason: Reason, detail: string): void;
  /** Leaves the site if no read of this model may move. */
  requireReadable(model: Collection): void;
}

export type Rule = (model: Collection, context: Context) => DocumentQuery;
