import { updateTimeOf, type Field, type Model } from '../../../schema-converters/data-model.js';
import { gapIn, ROW_HOOKS, type AttributeCode, type RowEvent } from '../../../schema-converters/model-code.js';
import { attempt, leave, Leave } from '../../reasons.js';
import type { Context } from './context.js';

export type Action =
  | 'find'
  | 'count'
  | 'include'
  | 'create'
  | 'bulkCreate'
  | 'upsert'
  | 'update'
  | 'increment'
  | 'destroy'
  | 'restore'
  | 'rowUpdate'
  | 'rowDestroy';

interface Effects {
  hooks?: RegExp;
  /** What the model's carried code must cover to stand in for Sequelize. */
  event?: RowEvent;
  validates?: true;
  stamps?: true;
  versions?: true;
  /** Sequelize does it through a row's `save`. */
  saves?: true;
}

/** What each action sets off in a model. */
const EFFECTS: Record<Action, Effects> = {
  find: { hooks: /Find/ },
  count: { hooks: /Count/ },
  include: {},
  create: { hooks: ROW_HOOKS.create, event: 'create', validates: true, saves: true },
  bulkCreate: { hooks: ROW_HOOKS.createMany, event: 'createMany' },
  upsert: { hooks: /Validate|Upsert|^validationFailed$/, validates: true, stamps: true, versions: true },
  update: { hooks: ROW_HOOKS.updateMany, event: 'updateMany', validates: true, stamps: true },
  increment: { stamps: true, versions: true },
  destroy: { hooks: /BulkDestroy/ },
  restore: { hooks: /BulkRestore/, saves: true },
  rowUpdate: { hooks: ROW_HOOKS.save, event: 'save', saves: true, validates: true, stamps: true, versions: true },
  rowDestroy: { hooks: ROW_HOOKS.destroy, event: 'destroy', versions: true },
};

type Asker = Pick<Context, 'differs' | 'provider' | 'mysql' | 'version'>;

/** The update time, if its default is made by code. Every write takes that default in place of the present time. */
function madeStamp(model: Model): Field | undefined {
  const field = updateTimeOf(model);
  return field?.default?.kind === 'computed' ? field : undefined;
}

function requireEvenStamps(model: Model): void {
  const { behaviour, originalName, code } = model;
  const made = madeStamp(model);
  if (behaviour.stampsOddly || (made && !code.attributes.get(made.name)?.defaultValue))
    leave('computed-default', `${originalName}'s timestamps have a type or a default of their own`);
}

function requireBuiltInWrite({ behaviour, originalName }: Model, action: Action): void {
  const saves = EFFECTS[action].saves ?? (action === 'rowDestroy' && behaviour.softDeletes);
  const called = saves ? ['save', 'validate'] : EFFECTS[action].validates ? ['validate'] : [];
  const own = called.find((name) => behaviour.methods.has(name));
  if (own) leave('model-hooks', `it goes through ${originalName}'s own ${own}`);
}

/** What no carried code makes up for. */
function requireOrdinary(model: Model, action: Action, context: Context): void {
  context.requireUsable(model);
  requireBuiltInWrite(model, action);
  if (EFFECTS[action].versions && model.behaviour.versioned)
    leave('model-version', `${model.originalName} has a version attribute`);
  if (EFFECTS[action].stamps) requireEvenStamps(model);
}

function requireNoCode(model: Model, action: Action, written?: string[]): void {
  const { behaviour, originalName: name } = model;
  const { hooks, validates, stamps } = EFFECTS[action];
  if ((stamps ?? action === 'create') && madeStamp(model))
    leave('computed-default', `${name}'s update time has a default that is made by code`);
  const hook = [...behaviour.hooks].find((each) => hooks?.test(each));
  if (hook) leave('model-hooks', `${name} has a ${hook} hook`);
  if (!validates && action !== 'bulkCreate') return;
  const isWritten = (field: string): boolean => written?.includes(field) ?? true;
  const setter = [...behaviour.setters].find(isWritten);
  if (setter) leave('model-setters', `${name}.${setter} has a setter or is virtual`);
  // A static update reads the values back through the getters before it writes them.
  const getter = action === 'update' && [...behaviour.getters].find(isWritten);
  if (getter) leave('model-getters', `${name}.${getter} has a getter`);
  const validated = [...behaviour.validatedFields].find((field) => action === 'create' || isWritten(field));
  if (validates && (validated ?? behaviour.validatesRows))
    leave('model-validators', validated ? `${name}.${validated} has a validator` : `${name} has a model validator`);
}

function requireWritable(model: Model, action: Action, context: Asker, written?: string[]): void {
  if (!EFFECTS[action].validates && action !== 'bulkCreate') return;
  for (const field of model.fields) if (written?.includes(field.name) ?? true) requireCarried(model, field, context);
}

/**
 * Leaves a site that the model's own code would affect. `written` is absent when any attribute may be written. Scopes and
 * soft deletion are the caller's to see to.
 */
export function requirePlain(model: Model, action: Action, context: Context, written?: string[]): void {
  requireOrdinary(model, action, context);
  requireNoCode(model, action, written);
  requireWritable(model, action, context, written);
}

/** Leaves a site unless all the code that an event runs in the model has been carried over. That code may write any column. */
export function requireCode(model: Model, event: RowEvent, context: Asker): void {
  const gap = gapIn(model.code, event, model.behaviour.softDeletes);
  if (gap) leave(gap.reason, `${model.originalName} ${gap.detail}`);
  const isCustom = ({ validate = '' }: AttributeCode): boolean => /\bfunction\b|=>|\)\s*\{/.test(validate);
  const validates = event === 'create' || event === 'save' || event === 'updateMany';
  if (context.version < 6 && validates && [...model.code.attributes.values()].some(isCustom))
    leave(
      'model-validators',
      `Sequelize 5 lists the errors of ${model.originalName}'s own validators in another order`,
    );
  if (event === 'destroy' && !model.behaviour.softDeletes) return;
  requireEvenStamps(model);
  for (const field of model.fields) requireCarried(model, field, context);
}

/** Whether an action sets off the model's own code. If it does, that code must have been carried over. */
export function runsCode(model: Model, action: Action, context: Context, written?: string[]): boolean {
  requireOrdinary(model, action, context);
  const found = attempt(() => requireNoCode(model, action, written));
  const { event, validates } = EFFECTS[action];
  // An error holds the row. Only one that has the model's toJSON keeps its hidden fields out of a response.
  const hides = event && validates && model.behaviour.methods.has('toJSON');
  if (hides && !(attempt(() => requireCode(model, event, context)) instanceof Leave)) return true;
  if (!(found instanceof Leave)) requireWritable(model, action, context, written);
  else if (event) requireCode(model, event, context);
  else throw found;
  return found instanceof Leave;
}

/** For a new row that needs a default which the model makes in code. */
export function requireDefaults(model: Model, action: Action, name: string, context: Context): void {
  const { event } = EFFECTS[action];
  if (!event) leave('computed-default', `the default of ${model.originalName}.${name} is made by code`);
  requireCode(model, event, context);
}

function isProven({ kind }: Field, { provider, mysql }: Asker): boolean {
  if (provider === 'sqlite') return ['int', 'bigint', 'text', 'float', 'boolean', 'date', 'day', 'json'].includes(kind);
  // What the mariadb driver makes of a decimal depends on its version.
  return mysql?.driver !== 'mariadb' || kind !== 'decimal';
}

/** Leaves a site that reads or writes a column whose values do not come through Prisma unchanged. */
export function requireCarried(model: Model, field: Field, context: Asker, reading = false): void {
  const name = `${model.originalName}.${field.name}`;
  // Prisma reads this enum value as undefined.
  if (field.enum?.values.some(({ value }) => value === '__proto__'))
    leave('column-type', `${name} has the value __proto__`);
  if (field.kind === 'unsupported' || !isProven(field, context) || (field.list && field.kind === 'json'))
    leave('column-type', `${name} is of type ${field.native ?? field.kind}`);
  // The driver adds the digits up one by one, and so rounds longer numbers in a way of its own.
  if (reading && field.readAsNumber && Number(/\d+/.exec(field.native ?? '')) > 15)
    leave('column-type', `${name} is read as a number, and has more than 15 digits`);
  if (field.list && field.nullable) context.differs('array-null', `${name} may be NULL`);
  if (reading && field.kind === 'decimal' && field.scale === undefined)
    context.differs('decimal-scale', `${name} has no scale`);
}
