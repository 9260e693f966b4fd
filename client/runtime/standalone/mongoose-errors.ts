import { inspect } from 'util';

/** The errors of the application keep the names, the words and the properties of this version of Mongoose. */
export const formerVersion: number = 8;

export class MongooseError extends Error {
  override get name(): string {
    return 'MongooseError';
  }
}

/** A value that does not fit the type of its field. */
export class CastError extends MongooseError {
  stringValue: string;
  kind: string;
  value: unknown;
  path: string;
  reason?: unknown;
  valueType: string;

  constructor(kind: string, value: unknown, path: string, reason?: unknown) {
    super('');
    const shown = inspect(value).replace(/^'|'$/g, '"');
    this.stringValue = shown[0] === '"' ? shown : `"${shown}"`;
    this.kind = kind;
    this.value = value;
    this.path = path;
    this.reason = reason;
    this.valueType =
      value == null ? String(value) : (typeof value === 'object' && value.constructor?.name) || typeof value;
    this.setModel();
  }

  override get name(): string {
    return 'CastError';
  }

  setModel(model?: { modelName: string }): void {
    const cause = (this.reason as object | undefined)?.constructor?.name ?? 'Error';
    const namesCause = formerVersion > (model ? 8 : 5) && cause !== 'Error' && cause !== 'AssertionError';
    this.message = [
      `Cast to ${this.kind} failed for value ${this.stringValue} (type ${this.valueType}) at path "${this.path}"`,
      ...(model ? [`for model "${model.modelName}"`] : []),
      ...(namesCause ? [`because of "${cause}"`] : []),
    ].join(' ');
  }

  toJSON(): object {
    const { stringValue, valueType, kind, value, path, reason, name, message } = this;
    return { stringValue, valueType, kind, value, path, reason, name, message };
  }
}

export type Details = Record<string, unknown>;

/** A message is a function of the details, or names them as in `{PATH}`. */
export function worded(wording: unknown, details: Details): string {
  if (typeof wording === 'function') return wording(details);
  return Object.entries(details).reduce((text, [key, value]) => {
    const mark = `{${key.toUpperCase()}}`;
    return key !== 'message' && text.includes(mark) ? text.replace(mark, String(value)) : text;
  }, String(wording));
}

/** A value that one validator has refused. */
export class ValidatorError extends MongooseError {
  properties: Details;
  kind: string;
  path: string;
  value: unknown;
  reason?: unknown;

  constructor(details: Details) {
    super(worded(details.message || 'Validator failed for path `{PATH}` with value `{VALUE}`', details));
    this.properties = { ...details, message: this.message };
    this.kind = details.type as string;
    this.path = details.path as string;
    this.value = details.value;
    this.reason = details.reason;
  }

  override get name(): string {
    return 'ValidatorError';
  }

  override toString(): string {
    return this.message;
  }

  toJSON(): object {
    return Object.assign({ name: this.name, message: this.message }, this);
  }
}

/** All that is wrong with a document, by path. */
export class ValidationError extends MongooseError {
  errors: Record<string, ValidatorError | CastError> = {};
  _message = 'Validation failed';

  constructor(_document?: undefined) {
    super('Validation failed');
  }

  override get name(): string {
    return 'ValidationError';
  }

  private get faults(): string {
    return Object.entries(this.errors)
      .map(([path, { message }]) => `${path}: ${message}`)
      .join(', ');
  }

  addError(path: string, error: ValidatorError | CastError): void {
    this.errors[path] = error;
    this.message = `${this._message}: ${this.faults}`;
  }

  override toString(): string {
    return `${this.name}: ${this.faults}`;
  }

  toJSON(): object {
    return { ...this, name: this.name, message: this.message };
  }
}

export class DocumentNotFoundError extends MongooseError {
  filter: object;
  query: object;

  constructor(filter: object, model: string) {
    super(`No document found for query "${inspect(filter)}" on model "${model}"`);
    this.filter = this.query = filter;
  }

  override get name(): string {
    return 'DocumentNotFoundError';
  }
}

export const labels = new WeakMap<object, string[]>();

/** An error of the server's, or in the use of a session. */
export class MongoError extends Error {
  declare code?: number;

  constructor(given: string | Details) {
    const { errmsg, errorLabels = [], ...details }: Details = typeof given === 'string' ? { errmsg: given } : given;
    super(errmsg as string);
    labels.set(this, errorLabels as string[]);
    if (formerVersion < 6) Object.defineProperty(this, 'name', { value: this.name, enumerable: true });
    if (formerVersion > 7) Object.assign(this, { errorLabelSet: new Set(errorLabels as string[]) });
    Object.assign(this, formerVersion > 7 && typeof given !== 'string' ? { errorResponse: given } : {}, details);
  }

  override get name(): string {
    return 'MongoError';
  }

  get errmsg(): string {
    return this.message;
  }

  get errorLabels(): string[] {
    return labels.get(this)!;
  }

  hasErrorLabel(label: string): boolean {
    return this.errorLabels.includes(label);
  }
}

export class MongoServerError extends MongoError {
  override get name(): string {
    return 'MongoServerError';
  }
}

export class MongoTransactionError extends MongoError {
  override get name(): string {
    return 'MongoTransactionError';
  }
}

export class MongoExpiredSessionError extends MongoError {
  override get name(): string {
    return 'MongoExpiredSessionError';
  }
}

export const driverErrors =
  formerVersion < 6
    ? { MongoError }
    : { MongoError, MongoServerError, MongoTransactionError, MongoExpiredSessionError };

/** The message of a built-in validator. */
export function wordingOf(
  { type }: { type: string },
  { kind, message }: { kind?: string; message?: unknown },
): unknown {
  const text = `Path \`{PATH}\` (\`{VALUE}\`${formerVersion > 7 ? ', length {LENGTH}' : ''})`;
  const [under, over] = type === 'Date' ? ['before', 'after'] : ['less than', 'more than'];
  const wordings: Record<string, string> = {
    required: 'Path `{PATH}` is required.',
    enum: '`{VALUE}` is not a valid enum value for path `{PATH}`.',
    regexp: 'Path `{PATH}` is invalid ({VALUE}).',
    min: `Path \`{PATH}\` ({VALUE}) is ${under} minimum allowed value ({MIN}).`,
    max: `Path \`{PATH}\` ({VALUE}) is ${over} maximum allowed value ({MAX}).`,
    minlength: `${text} is shorter than the minimum allowed length ({MINLENGTH}).`,
    maxlength: `${text} is longer than the maximum allowed length ({MAXLENGTH}).`,
  };
  const wording = message ?? wordings[kind!];
  if (kind !== 'maxlength' || formerVersion < 8 || typeof wording === 'function') return wording;
  return (details: Details) =>
    worded(wording, { ...details, value: String(details.value).replace(/^(.{30}).+/s, '$1...') });
}
