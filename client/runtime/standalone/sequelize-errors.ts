/** The errors of the application keep the names and the properties that Sequelize gave them. */
export class BaseError extends Error {
  override name = 'SequelizeBaseError';
}

export class EmptyResultError extends BaseError {
  override name = 'SequelizeEmptyResultError';
}

export class InstanceError extends BaseError {
  override name = 'SequelizeInstanceError';
}

export type DriverFailure = Error & { sql: string; parameters?: object };

/** The database has refused a statement. */
export class DatabaseError extends BaseError {
  override name = 'SequelizeDatabaseError';
  parent: DriverFailure;
  original: DriverFailure;
  sql: string;
  parameters: object;

  constructor(cause: DriverFailure) {
    super(cause.message);
    this.parent = this.original = cause;
    this.sql = cause.sql;
    this.parameters = cause.parameters ?? {};
  }
}

export interface BrokenForeignKey {
  parent: DriverFailure;
  message?: string;
  fields?: Record<string, string>;
  table?: string;
  value?: unknown;
  index?: string;
  reltype?: string;
}

export class ForeignKeyConstraintError extends DatabaseError {
  override name = 'SequelizeForeignKeyConstraintError';
  declare fields?: Record<string, string>;
  declare table?: string;
  declare value?: unknown;
  declare index?: string;
  declare reltype?: string;

  constructor({ parent, message, fields, table, value, index, reltype }: BrokenForeignKey) {
    super(parent);
    this.message = message || parent.message || 'Database Error';
    Object.assign(this, { fields, table, value, index, reltype });
  }
}

/** Who has found each type of fault. */
export const origins = new Map([
  ['notnull violation', 'CORE'],
  ['string violation', 'CORE'],
  ['unique violation', 'DB'],
  ['validation error', 'FUNCTION'],
]);

/** What is wrong with one attribute. */
export class ValidationErrorItem {
  message: string;
  type: string | null;
  path: string | null;
  value: string | null;
  origin: string | null;
  instance: unknown;
  validatorKey: string | null;
  validatorName: string | null;
  validatorArgs: unknown[];

  constructor(
    message = '',
    type = '',
    path = '',
    value: string | null = null,
    row?: unknown,
    key = '',
    name = '',
    args?: unknown[],
  ) {
    const origin = origins.get(type.trim().toLowerCase());
    this.message = message;
    this.type = origin ? type : null;
    this.path = path || null;
    this.value = value;
    this.origin = origin ?? ([...origins.values()].includes(type) ? type : null);
    this.instance = row ?? null;
    this.validatorKey = key || null;
    this.validatorName = name || null;
    this.validatorArgs = args ?? [];
  }
}

export class ValidationError extends BaseError {
  override name = 'SequelizeValidationError';
  errors: ValidationErrorItem[];

  constructor(message?: string, errors: ValidationErrorItem[] = []) {
    const lines = errors[0]?.message ? errors.map((item) => `${item.type ?? item.origin}: ${item.message}`) : [];
    super(message);
    this.message = message || lines.join(',\n') || 'Validation Error';
    this.errors = errors;
  }

  get(path: string): ValidationErrorItem[] {
    return this.errors.filter((item) => item.path === path);
  }
}

export interface BrokenUniqueKey {
  parent?: DriverFailure;
  message?: string;
  errors?: ValidationErrorItem[];
  fields?: Record<string, unknown>;
}

export class UniqueConstraintError extends ValidationError {
  override name = 'SequelizeUniqueConstraintError';
  parent: DriverFailure;
  original: DriverFailure;
  fields: Record<string, unknown>;
  sql: string;

  constructor({ parent = { sql: '', name: '', message: '' }, message, errors, fields = {} }: BrokenUniqueKey = {}) {
    super(message || parent.message || 'Validation Error', errors);
    this.parent = this.original = parent;
    this.fields = fields;
    this.sql = parent.sql;
  }
}
