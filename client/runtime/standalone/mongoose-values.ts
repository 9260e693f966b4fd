import { Binary as BsonBinary, Decimal128 as BsonDecimal128, ObjectId as BsonObjectId } from 'bson';

/** An id answers `_id` as a document does, so that code need not ask which of the two it has. */
export class ObjectId extends BsonObjectId {
  constructor(given?: unknown) {
    super(given as string);
    Object.defineProperty(this, '_id', { value: this });
  }

  override valueOf(): string {
    return this.toString();
  }
}

export const Binary = BsonBinary;

export const Decimal128 = BsonDecimal128;

export const isValidObjectId = (value: unknown): boolean => ObjectId.isValid(value as string);

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type AnyObject = Record<string, any>;
