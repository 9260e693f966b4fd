import { MigrationError } from '../analysis/diagnostics.js';

export interface ReasonText {
  /** Why a site stays on the old ORM. */
  cause: string;
  next: string;
  /** The site can be converted with a known change in behaviour, under `--accept`. */
  acceptable?: true;
}

const BY_HAND = 'Convert the call by hand.';

export const REASONS = {
  // What the model does
  'model-hooks': {
    cause: 'The call fires a hook, or runs an override of a built-in method, that cannot be carried over.',
    next: 'Move the hook into a Prisma Client extension or into the callers.',
  },
  'model-code': {
    cause: "The call is in code that a model's generated file has a copy of, or loads.",
    next: 'Move it into a file of its own.',
  },
  'model-validators': {
    cause: 'The call runs a validator that cannot be carried over.',
    next: 'Validate in the caller, then remove `validate` from the model.',
  },
  'model-getters': {
    cause: 'The result shows a value from a getter or a virtual attribute that cannot be carried over.',
    next: 'Select other attributes, or compute the value in the caller.',
  },
  'model-setters': {
    cause: 'The call needs a setter that cannot be carried over.',
    next: 'Compute the value in the caller.',
  },
  'model-to-json': {
    cause: "The result is serialised, and the model's toJSON cannot be carried over.",
    next: 'Build the response in the caller, and take care to hide the same fields.',
  },
  'model-scope': {
    cause: 'A scope applies that cannot be written into this call.',
    next: "Write the scope's conditions into the call.",
  },
  'model-paranoid': {
    cause: 'The model is soft-deleted, and no rule covers that in this call.',
    next: 'Convert the call by hand, with a condition on the deletion time.',
  },
  'model-version': {
    cause: 'The model uses optimistic locking.',
    next: 'Convert the call by hand, with a condition on the version.',
  },
  'model-option': { cause: 'The model has a feature that Prisma lacks.', next: 'See the diagnostic for the model.' },
  'model-handed-over': {
    cause: 'The model is mocked or spied on, or is passed to a package that may change it.',
    next: 'Remove the mock or the plugin first.',
  },
  'unreadable-model': {
    cause: 'A part of the model is only known at run time.',
    next: 'Define it with constants, at the top level or in a factory that the index calls.',
  },
  'class-field': {
    cause:
      'A class field hides an attribute, so code reads `undefined` from an instance. A converted row has the value.',
    next: 'Write `declare` before the field, or remove it.',
    acceptable: true,
  },
  'connection-options': {
    cause: "The connection's options or state, a plugin, or the version of the old ORM may change what queries do.",
    next: 'Check that they change nothing that Prisma would miss.',
    acceptable: true,
  },
  'computed-default': {
    cause: 'The call relies on a default that the model makes in code.',
    next: 'Pass the value in the call.',
  },
  'sql-default': {
    cause:
      'The call relies on a default that Sequelize sends as SQL. Prisma leaves it to the table, which may lack it.',
    next: 'Pass the value, or make sure that the table has the default.',
    acceptable: true,
  },
  'column-type': {
    cause: 'Prisma cannot read, write or filter a column or field of this type in the same way.',
    next: BY_HAND,
  },
  'decimal-scale': {
    cause: 'A DECIMAL with no scale would lose its trailing zeros: "10.50" is read as "10.5".',
    next: 'Give the column a scale.',
    acceptable: true,
  },
  'array-null': {
    cause: 'Prisma reads a NULL array as [], and cannot write NULL to one.',
    next: 'Set `allowNull: false` on the attribute.',
    acceptable: true,
  },
  'absent-list': {
    cause: 'The filter matches a document that lacks the list altogether. In Prisma it would not.',
    next: 'Store `[]` in the documents that lack it.',
    acceptable: true,
  },
  'uncast-id': {
    cause: 'NestJS makes this id field Mixed, so Mongoose stores and compares what it is given. Prisma makes it an id.',
    next: 'Use `mongoose.Schema.Types.ObjectId` as its type, and convert the ids that are stored as text.',
    acceptable: true,
  },
  'sqlite-loose-types': {
    cause: 'SQLite takes a value of the wrong type, which Prisma refuses.',
    next: 'Check the types of the values before the call.',
    acceptable: true,
  },

  // What the call says
  transaction: {
    cause: 'The call is part of a transaction that cannot move as a whole.',
    next: 'Convert the whole transaction by hand, with `prisma.$transaction`.',
  },
  'row-lock': { cause: 'The call locks rows.', next: 'Convert it by hand, with `$queryRaw`.' },
  'raw-sql': {
    cause: 'The call uses SQL text or SQL functions that no rule covers.',
    next: 'Convert it by hand, with `$queryRaw` or an aggregate.',
  },
  aggregate: {
    cause: 'The call runs a pipeline or a bulk write.',
    next: 'Convert it by hand, with `groupBy` or `aggregateRaw`.',
  },
  'callback-style': { cause: 'The call takes a callback.', next: 'Await it instead.' },
  bluebird: {
    cause: "The call's promise is used with a method of Bluebird's, which Prisma's promises lack.",
    next: 'Use `then`, `catch` or `await` in its place.',
  },
  'query-kept': {
    cause: 'The query is kept or passed on, so it may be extended later, or never run.',
    next: 'Chain everything in one place, and end with `.exec()` or `await`.',
  },
  'unknown-method': { cause: 'No rule covers this method.', next: BY_HAND },
  'unknown-option': { cause: 'No rule covers an option of this call.', next: BY_HAND },
  'unknown-operator': { cause: 'No rule covers an operator of this filter.', next: BY_HAND },
  'unknown-attribute': {
    cause: 'The call names something that is no attribute or association of the model.',
    next: 'Correct the name, or convert the call by hand.',
  },
  'dynamic-options': { cause: "The call's options are built at run time.", next: 'Write them out in the call.' },
  'dynamic-filter': {
    cause: 'The filter is built at run time, or a value in it may change what it means.',
    next: 'Write the conditions out in the call.',
  },
  'side-effect': {
    cause: 'An argument would be evaluated twice, later, in another order or not at all.',
    next: 'Put the argument in a constant first.',
  },
  'unordered-limit': {
    cause: 'A page with no order comes in physical order from the old ORM, and in key order from Prisma.',
    next: 'Add an `order` or a `sort`.',
    acceptable: true,
  },
  'joined-rows': {
    cause: 'Sequelize counts, pages or sorts the joined rows here, and Prisma the parent rows.',
    next: 'Add `distinct: true` or `separate: true`, or convert the call by hand.',
  },
  'has-one-duplicates': {
    cause: 'Nothing makes this hasOne unique. With two related rows Sequelize repeats the parent, and Prisma does not.',
    next: 'Make the foreign key unique.',
    acceptable: true,
  },
  association: { cause: 'No rule covers this use of the association.', next: BY_HAND },
  'upsert-key': {
    cause: 'Which key the upsert conflicts on is only known at run time.',
    next: 'Write the values out, with exactly one key that is always present.',
  },
  'error-details': {
    cause: "A handler reads a part of Sequelize's error that Prisma does not have, such as the SQL.",
    next: "Change the handler to read the error's name, message, `errors` or `fields`.",
    acceptable: true,
  },

  // Where the call stands
  'unresolved-receiver': {
    cause: 'This looks like a call on a model or a row, but which one could not be worked out.',
    next: 'Import the model directly.',
  },
  'mixed-receiver': {
    cause: 'The receiver may be one of several models, or something else altogether.',
    next: 'Give each its own call.',
  },
  'module-system': {
    cause: 'This file cannot import the client module.',
    next: 'Bring it into the same package, language and module system as the models.',
  },
  'migration-file': { cause: 'Migrations and seeders are not rewritten.', next: 'Leave it.' },

  // Where the rows go
  'row-needs-instance': {
    cause: "A row from this call reaches code that needs the old ORM's instance or document.",
    next: 'Convert or change that code first.',
  },
  'row-escapes': {
    cause: 'A row from this call is handed to code that cannot be checked.',
    next: 'Hand over `row.toJSON()` or single values.',
  },
  'row-typed': {
    cause: 'A row from this call is given a named TypeScript type.',
    next: 'Remove the annotation, or convert the call and the type by hand.',
  },
  'row-stays': { cause: 'The row comes from the old ORM.', next: 'Convert the call that loads it first.' },
  'other-files': {
    cause: 'The call can only move together with calls in files, or on models, that were not named.',
    next: 'Name those too.',
  },

  // Prisma's middleware
  'middleware-action': {
    cause: 'The middleware changes the action or the model, which a query extension cannot.',
    next: 'Override that method in a model extension.',
  },
  'middleware-params': {
    cause: 'The middleware uses `params` or `next` in a way that a query extension does not match.',
    next: 'Use only `params.model`, `params.action`, `params.args` and `await next(params)`, and run again.',
  },
  'middleware-function': {
    cause: 'The middleware is not a function that only this `$use` has, in the same file.',
    next: 'Write the function into the call, and run again.',
  },
  'middleware-client': {
    cause: 'The extended client cannot take the place of the one that `$use` is called on.',
    next: 'Call `$use` right after `const prisma = new PrismaClient()`, or extend the client by hand.',
  },
  'middleware-chain': {
    cause: 'Another `$use` or a `$on` needs the plain client.',
    next: 'Deal with that call first.',
  },

  // The run itself
  ignored: { cause: 'An ignore comment keeps the call out.', next: 'Remove the comment when the call may move.' },
  'internal-error': {
    cause: 'A rule failed on this call, which is a fault in orm-to-prisma.',
    next: 'Report it with the call and its model, and convert the call by hand.',
  },
} as const satisfies Record<string, ReasonText>;

export type Reason = keyof typeof REASONS;

export const reasonText = (reason: Reason): ReasonText => REASONS[reason];

export const ACCEPTABLE = (Object.keys(REASONS) as Reason[]).filter((reason) => reasonText(reason).acceptable);

/** Thrown by a rule that will not convert a site. */
export class Leave {
  constructor(
    readonly reason: Reason,
    readonly detail: string,
  ) {}
}

export function leave(reason: Reason, detail: string): never {
  throw new Leave(reason, detail);
}

/** A fault in a rule, with the function in which it arose. */
export function fault(error: unknown): Leave {
  if (error instanceof Leave) return error;
  const { message = String(error), stack = '' } = Object(error) as Partial<Error>;
  const place = /^\s+at (?:async )?([\w.$]+) \(/m.exec(stack)?.[1];
  return new Leave('internal-error', place ? `${place} failed: ${message}` : message);
}

/** What a rule gives, or why it will not. */
export function attempt<T>(run: () => T): T | Leave {
  try {
    return run();
  } catch (error) {
    if (error instanceof MigrationError) throw error;
    return fault(error);
  }
}
