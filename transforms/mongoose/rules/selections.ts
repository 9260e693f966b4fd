import type { ts } from 'ts-morph';
import { itemsOf, pairsOf } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import { calledName, keyOf } from '../../../analysis/syntax.js';
import { twinsAt, withAllFields, withInnerFields, type Collection } from '../../../schema-converters/document-model.js';
import {
  pathText,
  selectedFields,
  withPopulated,
  type Populate,
  type Reading,
  type Selection,
} from '../../document-query.js';
import { leave } from '../../reasons.js';
import { isIncluded } from '../../prisma/mongodb/selections.js';
import { requireBuiltInStatics, requireDocumentHooks } from './behaviour.js';
import type { Context } from './context.js';
import { readFilter } from './filters.js';
import { readOrder } from './pages.js';
import { queryHooks } from './query-hooks.js';
import type { Settings } from './settings.js';
import { nameOf, requirePath, textOf } from './values.js';
import { notWrittenOut, projection, wordsOf } from './projections.js';

interface Request {
  path: string;
  select?: ts.Expression;
  model?: ts.Expression;
  populate?: ts.Expression;
  match?: ts.Expression;
  options?: ts.Expression;
}

function requestsOf([first, select, ...rest]: ts.Expression[], context: Context): Request[] {
  if (!first || rest.length > 0)
    return leave('unknown-option', 'populate has more arguments than a path and a selection');
  const items = itemsOf(first);
  if (items) return items.flatMap((item) => requestsOf(select ? [item, select] : [item], context));
  const options: Record<string, ts.Expression | undefined> = { path: first, select };
  for (const { name, value } of pairsOf(first) ?? []) {
    const key = nameOf(name, 'dynamic-options');
    if (!/^(path|select|model|populate|match|options)$/.test(key))
      leave('unknown-option', `populate has the option ${key}`);
    options[key] = value;
  }
  const paths = textOf(options.path!, context) ?? notWrittenOut(options.path!);
  return paths
    .trim()
    .split(/\s+/)
    .map((path) => ({ ...options, path }));
}

/** Of the options of the query that populates, only `sort` is understood. */
function sortsIn({ options }: Request): ts.Expression[] {
  return ((options && (pairsOf(options) ?? notWrittenOut(options))) ?? []).map(({ name, value }) =>
    keyOf(name) === 'sort' ? value : leave('unknown-option', `populate has the option ${excerpt(name)}`),
  );
}

/** Hooks that populate each other would never end. */
const DEEPEST = 8;

function readPopulate(model: Collection, request: Request, context: Context, depth: number): Populate {
  const { populates } = model.behaviour;
  const virtual = populates.get(request.path);
  if ((populates.has(request.path) && (!virtual || request.model)) || depth > DEEPEST)
    leave('association', `${request.path} is populated in a way that could not be read`);
  const path = virtual ? [virtual] : requirePath(withAllFields(model), request.path);
  if (twinsAt(model, path[0]!.path).some((twin) => twin.target !== path[0]!.target))
    leave('association', `${request.path} leads to different models in the variants of ${model.name}`);
  const field = path.at(-1)!;
  const target = request.model ? context.modelAt(request.model) : field.target;
  const key = field.join?.foreign ?? target?.key;
  if (!target || key?.type !== field.type)
    return leave('association', `${request.path} leads to no model that could be read`);
  context.requireReadable(target);
  requireBuiltInStatics(target, ['find']);
  const { links, narrow } = queryHooks(target, 'find', context);
  const added = (name: string): ts.Expression[][] =>
    links.flatMap((link) => (calledName(link) === name ? [[...link.arguments]] : []));
  if (added('sort').length > 0 && field.list)
    leave('model-hooks', `a find hook of ${target.name} sorts what is populated`);
  const selection = readSelection(
    target,
    [...(request.select ? [request.select] : []), ...added('select').flat()],
    [...(request.populate ? [[request.populate]] : []), ...added('populate')],
    context,
    depth + 1,
  );
  if (virtual) selection.only?.push([key]);
  const filter = narrow(readFilter(target, request.match, context));
  const mayReplaceKey = filter.clauses.some((clause) => !('field' in clause) || clause.field === key);
  if (mayReplaceKey) leave('unknown-option', `the conditions on ${request.path} may replace that on ${key.path}`);
  const order = readOrder(target, sortsIn(request), context);
  const populate = { path, selection, filter, order };
  if (!isIncluded(populate)) requireKey(populate);
  return populate;
}

const leaveHidden = (path: Populate['path']): never =>
  leave('association', `${pathText(path)} has select: false, and is populated`);

/** A second query matches its documents by this field. */
function requireKey({ path, selection }: Populate): void {
  const key = path.at(-1)!.join?.foreign ?? selection.model.key;
  if (!selectedFields(selection).includes(key))
    leave('unknown-option', `${pathText(path)} is populated without ${key.path}`);
}

/** What the calls of `populate` on a loaded document ask for. */
export function readPopulates(model: Collection, calls: ts.CallExpression[], context: Context): Populate[] {
  const { populates } = readSelection(
    model,
    [],
    calls.map((call) => [...call.arguments]),
    context,
  );
  for (const each of populates) {
    requireKey(each);
    if (each.path[0]!.hidden) leaveHidden(each.path);
  }
  for (const each of populates.flatMap(({ selection }) => withPopulated(selection)))
    requireDocumentHooks(each.model, 'init');
  return populates;
}

function readSelection(
  model: Collection,
  selects: ts.Expression[],
  populates: ts.Expression[][],
  context: Context,
  depth = 0,
): Selection {
  const requests = new Map(
    populates.flatMap((args) => requestsOf(args, context)).map((request) => [request.path, request]),
  );
  const all = [...requests.values()].map((request) => readPopulate(model, request, context, depth));
  const hidden = all.map(({ path }) => path).filter(([field]) => field!.hidden);
  const given = selects.flatMap((node) => wordsOf(node, context));
  // Whether `-name` still leaves such a field out depends on the version.
  const unsure = hidden.find((path) => path.length > 1 || given.includes(`-${pathText(path)}`));
  if (unsure) leaveHidden(unsure);
  const { only, omit } = projection(model, [...given, ...hidden.map((path) => `+${pathText(path)}`)]);
  const blind = all.find(
    ({ path: [field] }) =>
      field!.join && !selectedFields({ model, only, omit, populates: [] }).includes(field!.join.local),
  );
  if (blind) leave('association', `${pathText(blind.path)} is populated by a field that is not read`);
  // Mongoose selects what it populates, unless that was left out by name.
  return {
    model,
    only: only && [...only, ...all.map(({ path }) => (path[0]!.join ? [path[0]!.join.local] : path))],
    omit,
    populates: all.filter(({ path }) => !omit.includes(path[0]!)),
  };
}

export const READING = 'select populate lean orFail';

/** What a query reads from each document, and the form in which it gives it. */
export function readReading(model: Collection, settings: Settings, context: Context, fires?: string): Reading {
  const selection = readSelection(model, settings.each('select'), settings.all('populate'), context);
  const lean = settings.flag('lean') ?? false;
  for (const each of withPopulated(selection)) {
    if (!lean) requireDocumentHooks(each.model, 'init');
    const bytes =
      lean &&
      withInnerFields(selectedFields({ ...each, model: withAllFields(each.model) })).find(
        ({ type }) => type === 'Buffer',
      );
    if (bytes) leave('column-type', `a lean document has ${bytes.path} as the driver's Binary`);
  }
  const failure = settings.all('orFail').at(-1);
  if (fires && (lean || failure)) leave('model-hooks', `the ${fires} hook of ${model.name} needs a document`);
  return { selection, lean, fires, orFail: failure && { error: failure[0] } };
}
