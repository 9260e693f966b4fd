import type { ts } from 'ts-morph';
import type { GeneratedImport, IsDropped, Statement } from '../analysis/portable-code.js';
import type { FunctionNode } from '../analysis/syntax.js';

/** One of the user's functions or values, as a member of an object literal. Absent where it cannot be carried over. */
export type Member = string | undefined;

/** The user's code on one attribute. A key that is present and has no member stands for code that was not carried. */
export type AttributeCode = { [Key in 'get' | 'set' | 'defaultValue' | 'validate']?: Member };

export interface Virtual {
  /** The columns that are read along with it. */
  needs: string[];
  required: boolean;
}

/** A function that makes queries or hands its row on. Only following its values can tell whether it may be copied. */
export interface Followed {
  node: FunctionNode;
  role: 'method' | 'hook' | 'validator' | 'static';
  name: string;
}

/** The body of such a function, with its queries rewritten. */
export interface Rewritten {
  body: string;
  imports: GeneratedImport[];
  isDropped: IsDropped;
}

/** The functions of a model, copied so that they can run on the rows that Prisma gives. */
export interface ModelCode {
  attributes: Map<string, AttributeCode>;
  virtuals: Map<string, Virtual>;
  /** Every attribute, in the order in which they are validated. */
  order: string[];
  /** The attributes whose own validators are also given `null`. */
  validatesNull: Set<string>;
  rowValidators: Member[];
  /** In the order in which they run. */
  hooks: { name: string; code: Member }[];
  methods: Map<string, Member>;
  /** The methods that are arrow functions in fields. A copy has its row only when it is called on it. */
  bound: Set<string>;
  /** Only those that are carried over. */
  statics: Map<string, string>;
  /** The functions that are carried over in a rewritten form, and those that might be. */
  followed: Followed[];
  waiting: Followed[];
  imports: GeneratedImport[];
  /** The type that the model's class declares for a member, or for a method's result, where it means the same anywhere. */
  types: Map<string, string>;
  preamble: Statement[];
  /** The functions that were copied. */
  originals: Set<ts.Node>;
  /** Why the model's rows cannot do what the old ORM's did, if they cannot. */
  gap?: { reason: 'model-getters' | 'model-setters' | 'model-to-json' | 'row-needs-instance'; detail: string };
}

export function emptyCode(): ModelCode {
  return {
    attributes: new Map(),
    virtuals: new Map(),
    order: [],
    validatesNull: new Set(),
    rowValidators: [],
    hooks: [],
    methods: new Map(),
    bound: new Set(),
    statics: new Map(),
    followed: [],
    waiting: [],
    imports: [],
    types: new Map(),
    preamble: [],
    originals: new Set(),
  };
}

/** Whether there is anything to write into a file for the model. */
export const hasCode = (code: ModelCode): boolean => hasRowCode(code) || (!code.gap && code.statics.size > 0);

/** Whether any of it is for the model's rows. */
export function hasRowCode({ gap, attributes, virtuals, rowValidators, hooks, methods }: ModelCode): boolean {
  const members = [...attributes.values()].flatMap((attribute) => Object.values(attribute));
  return (
    !gap &&
    (virtuals.size > 0 ||
      [...members, ...rowValidators, ...hooks.map(({ code }) => code), ...methods.values()].some(Boolean))
  );
}

/** The first attribute that has code of this kind which was not carried. */
export function lostAttribute({ attributes }: ModelCode, key: keyof AttributeCode): string | undefined {
  return [...attributes].find(([, attribute]) => key in attribute && !attribute[key])?.[0];
}

/** The things that are done to a row, each with the hooks that it fires. */
export const ROW_HOOKS = {
  create: /^(before|after)(Validate|Create|Save)$|^validationFailed$/,
  save: /^(before|after)(Validate|Update|Save)$|^validationFailed$/,
  updateMany: /Validate|BulkUpdate|^validationFailed$/,
  createMany: /BulkCreate/,
  destroy: /^(before|after)Destroy$/,
  restore: /^(before|after)Restore$/,
  build: /^$/,
};

export type RowEvent = keyof typeof ROW_HOOKS;

type Gap = {
  reason: NonNullable<ModelCode['gap']>['reason'] | 'model-hooks' | 'model-validators' | 'computed-default';
};

/** What an event would miss of a model's code, if anything. A soft deletion validates the row. */
export function gapIn(code: ModelCode, event: RowEvent, softDeletes: boolean): (Gap & { detail: string }) | undefined {
  const hook = code.hooks.find(({ name, code: member }) => !member && ROW_HOOKS[event].test(name));
  if (hook) return { reason: 'model-hooks', detail: `has a ${hook.name} hook that cannot be carried over` };
  if (code.gap) return code.gap;
  const validates = event !== 'build' && event !== 'createMany' && (event !== 'destroy' || softDeletes);
  const validated =
    lostAttribute(code, 'validate') ?? (code.rowValidators.includes(undefined) ? 'its rows' : undefined);
  if (validates && validated)
    return { reason: 'model-validators', detail: `has a validator for ${validated} that cannot be carried over` };
  const made = ['save', 'destroy', 'restore'].includes(event) ? undefined : lostAttribute(code, 'defaultValue');
  return made ? { reason: 'computed-default', detail: `makes the default of ${made} in code` } : undefined;
}
