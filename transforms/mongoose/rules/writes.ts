import { ts } from 'ts-morph';
import { words } from '../../../analysis/collections.js';
import type { Thing } from '../../../analysis/flow/thing.js';
import { itemsOf, pairsOf } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import { keyOf, propertyOf } from '../../../analysis/syntax.js';
import { withInnerFields, type Collection } from '../../../schema-converters/document-model.js';
import { argumentsOf } from '../../arguments.js';
import {
  asksForKey,
  wholeDocument,
  type Change,
  type DocumentQuery,
  type Filter,
  type Outcome,
  type Part,
} from '../../document-query.js';
import { leave } from '../../reasons.js';
import { DocumentThing } from '../flow/document.js';
import { requireKnownDefaults, requireDocumentHooks, requireNoQueryHooks } from './behaviour.js';
import { mayBeIdle, readChange } from './changes.js';
import type { Context, Rule } from './context.js';
import { fitsAsNew, isList, requireInsertable } from './data.js';
import { callFilter, keyFilter, type FilterReader } from './filters.js';
import { operatorsOf } from './operators.js';
import { readOrder } from './pages.js';
import { queryHooks } from './query-hooks.js';
import { READING, readReading } from './selections.js';
import { Settings } from './settings.js';
import { textOf } from './values.js';
import { updatedVariant } from './variants.js';

export function creation(
  model: Collection,
  values: ts.Expression | undefined,
  context: Context,
): DocumentQuery & { kind: 'create' } {
  requireDocumentHooks(model, 'validate', 'save');
  requireInsertable(model, values, context);
  return { kind: 'create', model, values, fits: fitsAsNew(model, values, context) };
}

const insertMany: Rule = (model, context) => {
  const [rows = leave('unknown-option', 'it is given no documents'), options] = argumentsOf(context, 2);
  new Settings('', context, options);
  requireDocumentHooks(model, 'validate', 'insertMany');
  requireInsertable(model, rows, context);
  // Prisma's createMany gives no rows, and is all or nothing.
  return {
    kind: 'createMany',
    model,
    rows,
    oneByOne: context.isUsed || model.indexes.some(({ kind }) => kind === 'unique'),
  };
};

const create: Rule = (model, context) => {
  const [values = leave('unknown-option', 'it is given no document'), options] = argumentsOf(context, 2);
  const query = creation(model, values, context);
  const isStored = (thing: Thing): boolean =>
    thing instanceof DocumentThing && thing.shape === model && !thing.lean && !ts.isNewExpression(thing.origin);
  if (context.thingsAt(values).some(isStored))
    leave('unknown-option', `${excerpt(values)} may be a stored document, which it would save`);
  if (!isList(values, context))
    return options ? leave('unknown-option', `it takes ${excerpt(options)} for a second document`) : query;
  const ordered = new Settings(context.version > 7 ? 'ordered' : '', context, options).flag('ordered') ?? false;
  if (context.sessions.length > 0 && context.version > 7 && !ordered && itemsOf(values)?.length !== 1)
    leave('transaction', 'some releases of Mongoose refuse several documents in a session without `ordered: true`');
  return { kind: 'createAll', model, rows: values, ordered };
};

/** Before Mongoose 6 a write gave the server's whole answer, of which only these numbers can be had. */
function counts({ isUsed, version, propertiesRead }: Context, older: string): Outcome {
  if (!isUsed || version > 5) return isUsed ? 'counts' : 'nothing';
  return propertiesRead?.every((name) => words(older).has(name))
    ? 'olderCounts'
    : leave('unknown-option', "its result is used as a whole, and has the driver's raw form in Mongoose 5");
}

/** The values that an upsert takes from its filter. */
function equalities(node: ts.Expression | undefined, filter: Filter, byKey: boolean): Part[] {
  if (byKey) return [{ path: '_id', value: node! }];
  const pairs = node
    ? (pairsOf(node) ?? leave('dynamic-filter', `an upsert would take values from ${excerpt(node)}`))
    : [];
  const isPlain = filter.clauses.every(
    (clause) =>
      clause.kind === 'field' &&
      !clause.field.list &&
      clause.conditions.every(({ operator }) => operator !== 'contains' && operator !== 'in'),
  );
  if (!isPlain || pairs.some(({ value }) => propertyOf(value, '$eq')))
    leave('unknown-operator', 'an upsert has more than plain conditions');
  return pairs.flatMap(({ name, value }) => (operatorsOf(value) ? [] : { path: keyOf(name)!, value }));
}

function insertedParts(model: Collection, { parts, operations }: Change, settings: Settings, context: Context): Part[] {
  const hasDefaults = withInnerFields(model.fields).some((field) => field.default && field !== model.key);
  if (hasDefaults && !(settings.flag('setDefaultsOnInsert') ?? context.version > 5))
    leave('unknown-option', 'it upserts without the defaults');
  requireKnownDefaults(model, model.fields);
  const late = model.fields.find((field) => field.default?.kind === 'code' && field.default.readsDocument);
  if (late) leave('computed-default', `the default of ${late.path} looks at the document, which an upsert lacks`);
  const values = operations.flatMap(({ kind, path, value }): Part[] => {
    if (kind === 'unset' || kind === 'pull') leave('unknown-operator', `an upsert removes from ${path}`);
    return [{ path, value: value! }];
  });
  return [...parts.map((part) => ({ ...part, from: undefined })), ...values];
}

/** A later value for a path replaces an earlier one. */
const withoutRepeats = (parts: Part[]): Part[] =>
  parts.filter(
    (part, index) =>
      !('path' in part) || !parts.slice(index + 1).some((other) => 'path' in other && other.path === part.path),
  );

function wantsNew(settings: Settings, context: Context): boolean {
  const when = settings.last('returnDocument');
  if (when)
    return (textOf(when, context) ?? leave('dynamic-options', `returnDocument is ${excerpt(when)}`)) === 'after';
  return settings.flag('new') ?? settings.flag('returnOriginal') === false;
}

const UPDATING = 'upsert setDefaultsOnInsert runValidators';

/** What each kind of update takes besides. `lean` does nothing where no document is given. */
const UPDATE_SETTINGS = {
  update: 'lean multi',
  updateOne: 'lean',
  updateMany: 'lean',
  findOneAndUpdate: `${READING} sort returnDocument returnOriginal`,
};

/** `row` is the document that the call is on, which then has no filter among its arguments. */
export const updater =
  (hook: keyof typeof UPDATE_SETTINGS, filterOf: FilterReader, row?: ts.Expression): Rule =>
  (model, context) => {
    const [given, update, options] = row ? [undefined, ...argumentsOf(context, 2)] : argumentsOf(context, 3);
    if (hook === 'update' && context.version > 6) leave('unknown-method', 'Mongoose 7 has no update');
    const settings = new Settings(`${row ? 'runValidators' : UPDATING} new ${UPDATE_SETTINGS[hook]}`, context, options);
    const [many, finds] = [hook === 'updateMany' || settings.flag('multi') === true, hook === 'findOneAndUpdate'];
    const hooks = queryHooks(model, hook, context, update);
    settings.withLinks(hooks.links);
    const own = filterOf(model, given, context);
    const filter = hooks.narrow(own);
    if (hook === 'update' && context.version === 6 && !many && !asksForKey(model, filter))
      leave('unknown-option', 'the driver of Mongoose 6 may update every match, even without `multi`');
    if (hooks.narrows && settings.flag('upsert'))
      leave('model-hooks', 'a hook adds conditions, which an upsert would store');
    const variant = updatedVariant(model, given, filter, context);
    const validates = (settings.flag('runValidators') ?? false) || hooks.validates;
    if (variant !== model && (settings.flag('upsert') || validates))
      leave('unknown-option', `it is on ${model.originalName}, and upserts or validates a ${variant.originalName}`);
    const [change, onInsert] = readChange(variant, update, validates, context);
    if (change.validates) requireNoQueryHooks(model, 'validate');
    if (change.held && settings.flag('upsert'))
      leave('dynamic-options', `an upsert would take values from ${change.held.name.text}`);
    if (many && settings.flag('upsert')) leave('unknown-option', 'it has upsert on many documents');
    if (settings.flag('upsert')) change.stampsIfEmpty = mayBeIdle(change, context);
    const insert = settings.flag('upsert')
      ? withoutRepeats([
          ...equalities(given, own, filterOf === keyFilter),
          ...insertedParts(model, change, settings, context),
          ...onInsert,
        ])
      : undefined;
    const gives = !finds
      ? counts(context, 'n nModified ok')
      : !context.isUsed && !hooks.fires
        ? 'nothing'
        : wantsNew(settings, context)
          ? 'after'
          : 'before';
    const reading = finds
      ? readReading(model, settings, context, hooks.fires)
      : { selection: wholeDocument(model), lean: false };
    return {
      kind: 'update',
      model,
      many,
      filter,
      row,
      change,
      insert,
      gives,
      order: readOrder(model, settings.each('sort'), context),
      ...reading,
    };
  };

const deleter =
  (
    hook: 'remove' | 'deleteOne' | 'deleteMany' | 'findOneAndDelete' | 'findOneAndRemove',
    filterOf: FilterReader,
  ): Rule =>
  (model, context) => {
    const [given, options] = argumentsOf(context, 2);
    const finds = hook.startsWith('find');
    if (hook === 'findOneAndRemove' && context.version > 7) leave('unknown-method', 'Mongoose 8 has no such method');
    if (hook === 'remove' && context.version > 6) leave('unknown-method', 'Mongoose 7 has no remove');
    const hooks = queryHooks(model, hook, context);
    const settings = new Settings(finds ? `${READING} sort` : 'lean', context, options).withLinks(hooks.links);
    const gives = !finds ? counts(context, 'n deletedCount ok') : context.isUsed || hooks.fires ? 'before' : 'nothing';
    const isUnfiltered = hook === 'findOneAndDelete' && context.version < 6 && gives === 'before';
    const hidden = isUnfiltered && model.fields.find((field) => field.hidden);
    if (hidden) leave('model-option', `Mongoose 5 gives ${hidden.path} here, though it has select: false`);
    const reading = finds
      ? readReading(model, settings, context, hooks.fires)
      : { selection: wholeDocument(model), lean: false };
    const target = {
      filter: hooks.narrow(filterOf(model, given, context)),
      order: readOrder(model, settings.each('sort'), context),
    };
    return { kind: 'delete', model, many: hook === 'deleteMany' || hook === 'remove', gives, ...target, ...reading };
  };

export const WRITE_RULES: Record<string, Rule> = {
  create,
  insertMany,
  update: updater('update', callFilter),
  updateOne: updater('updateOne', callFilter),
  updateMany: updater('updateMany', callFilter),
  findOneAndUpdate: updater('findOneAndUpdate', callFilter),
  findByIdAndUpdate: updater('findOneAndUpdate', keyFilter),
  remove: deleter('remove', callFilter),
  deleteOne: deleter('deleteOne', callFilter),
  deleteMany: deleter('deleteMany', callFilter),
  findOneAndDelete: deleter('findOneAndDelete', callFilter),
  findByIdAndDelete: deleter('findOneAndDelete', keyFilter),
  findOneAndRemove: deleter('findOneAndRemove', callFilter),
  findByIdAndRemove: deleter('findOneAndRemove', keyFilter),
};
