import { ts } from 'ts-morph';
import { clockReadsIn, isPath } from '../../analysis/effects.js';
import { Primitive } from '../../analysis/flow/thing.js';
import { excerpt } from '../../analysis/source.js';
import { calledName, isWithin, receiverOf, unwrap, withWrappers } from '../../analysis/syntax.js';
import type { DocumentHelpers } from '../../client/mongoose/helpers.js';
import { baseOf, staticName, type Collection } from '../../schema-converters/document-model.js';
import { lowerFirst } from '../../schema-converters/names.js';
import type { DocumentQuery } from '../document-query.js';
import { call, helper, member, source, type Code, type Replacement } from '../edits/code.js';
import { checkEvaluation } from '../edits/evaluation-order.js';
import type { FoundSite } from '../findings.js';
import { ifThereIsRow } from '../optional-calls.js';
import { started } from '../planning.js';
import { CLIENT, onClient } from '../prisma/client-call.js';
import { DocumentCalls } from '../prisma/mongodb/calls.js';
import { clientIn } from '../prisma/mongodb/sessions.js';
import { leave, Leave } from '../reasons.js';
import { callbackOf } from './callbacks.js';
import { ModelThing } from './flow/model.js';
import { callsOf, endOf, type SiteReader } from './reader.js';
import { requireBuildable } from './rules/data.js';

const isLookUp = (node: ts.Node): node is ts.CallExpression =>
  ts.isCallExpression(node) && /(^|\.)\$?model$/.test(node.expression.getText());

/** The expressions that a site's calls evaluate. `new Model(…).save()` is one site. */
function partsOf(calls: ts.CallExpression[]): ts.Node[] {
  const receiver = unwrap(receiverOf(calls[0]!)!);
  const own =
    ts.isNewExpression(receiver) || isLookUp(receiver) ? (receiver.arguments ?? []) : [receiverOf(calls[0]!)!];
  return [...own, ...calls.flatMap((each) => [...each.arguments])];
}

/** Writes the new code for each use of a model. Whether its documents will do where they go is asked elsewhere. */
export class Rewriter {
  constructor(
    readonly reader: SiteReader,
    private readonly helpers: DocumentHelpers,
  ) {}

  queryOf({ node }: FoundSite): DocumentQuery {
    const query = this.reader.queryAt(node)!;
    if (query instanceof Leave) throw query;
    return query;
  }

  site(site: FoundSite): Replacement[] {
    const { reader } = this;
    const query = this.queryOf(site);
    const calls = callsOf(site);
    const node = endOf(site);
    const writer = new DocumentCalls(this.helpers, node);
    const callback = callbackOf(reader.graph, calls);
    const { session } = query;
    const inSession = (each: Code): Code => (session ? onClient(each, clientIn(session)) : each);
    const code = callback ? call(helper('withCallback'), writer.write(query), source(callback)) : writer.write(query);
    if (session && ts.findAncestor(node, ts.isExpressionStatement)?.getStart() === node.getStart())
      leave('transaction', 'nothing waits for it before the session ends');
    // An upsert has its values twice, and uses one of the two.
    const parts = partsOf(calls).filter((part) => isWithin(part, node));
    checkEvaluation(node, parts, inSession(code), query.kind === 'update' ? clockReadsIn(node) : undefined);
    // A query that is not run by `exec` is as lazy as Prisma's.
    const isRun =
      calledName(calls.at(-1)!) === 'exec' || /^(create|createMany|deleteRow|populateRow)$/.test(query.kind);
    const writes = !/^(find|count|exists|distinct|pipeline)$/.test(query.kind);
    return [
      { node, code: ifThereIsRow(site, inSession(isRun ? started(reader.graph, node, code, writes) : code)) },
      ...writer.filters.elsewhere,
      ...(reader.keptQueries.get(site.node) ?? []),
    ];
  }

  /** The one model that an expression is, if it may be left out of the new code. */
  modelAt(node: ts.Expression): Collection {
    const [thing, ...others] = this.reader.thingsAt(node).filter((each) => !(each instanceof Primitive));
    const isPlain = isPath(node) || (isLookUp(node) && node.arguments.every(ts.isStringLiteralLike));
    const model = thing instanceof ModelThing && others.length === 0 && isPlain ? thing.model : undefined;
    if (!model) return leave('mixed-receiver', `${excerpt(node)} is not always one model`);
    this.reader.requireUsable(model, node, []);
    return model;
  }

  /** `new Model(…)` reaches no database, but its document must be of the same kind as the calls that take it. */
  build(node: ts.CallExpression): Replacement[] {
    const { reader } = this;
    const model = this.modelAt(node.expression);
    const [values, ...extra] = node.arguments ?? [];
    if (extra.length > 0 || (values && ts.isSpreadElement(values)))
      leave('unknown-option', 'it has more arguments than the values');
    requireBuildable(model, values, reader.context(node));
    const { parent } = withWrappers(node);
    const isSavedAtOnce =
      ts.isNewExpression(node) &&
      ts.isPropertyAccessExpression(parent) &&
      parent.name.text === 'save' &&
      (reader.queryAt(parent.parent) as { kind?: string }).kind === 'create';
    const code = call(helper(this.helpers.forModel('build', model)), ...(values ? [source(values)] : []));
    return isSavedAtOnce ? [] : [{ node, code }];
  }

  /** A static that is carried over is a method of the model in the client. */
  staticCall(node: ts.CallExpression): Replacement[] {
    const [model, name] = [this.modelAt(receiverOf(node)!), calledName(node)!];
    this.reader.requireUnwatched({ node, method: name, on: 'model' });
    if (!model.statics.get(name) || ts.isOptionalChain(node))
      leave('unknown-method', `the static ${name} cannot be carried over`);
    const client = member(CLIENT, lowerFirst(baseOf(model).name));
    return [{ node: node.expression, code: member(client, staticName(model, name)) }];
  }
}
