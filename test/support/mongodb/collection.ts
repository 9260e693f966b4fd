import { ObjectId, type Document } from 'bson';
import { Aggregator } from 'mingo/aggregator';
import { Query } from 'mingo/query';
import { updateOne } from 'mingo/updater';
import { compare, isEqual, resolve } from 'mingo/util';
import { context } from './operators.js';
import { CommandError, copy, type View } from './store.js';

const isFilled = (document: Document | undefined): document is Document => Object.keys(document ?? {}).length > 0;
const hasOperators = (value: unknown): value is Document =>
  value?.constructor === Object && Object.keys(value as object).some((key) => key.startsWith('$'));

function setPath(document: Document, path: string, value: unknown): void {
  const keys = path.split('.');
  keys.slice(0, -1).reduce((owner, key) => (owner[key] ??= {}), document)[keys.at(-1)!] = value;
}

/** The document that an upsert starts from: the equalities of its filter. */
function equalitiesOf(filter: Document, document: Document = {}): Document {
  for (const [path, value] of Object.entries(filter)) {
    if (path === '$and') for (const part of value) equalitiesOf(part, document);
    else if (path.startsWith('$')) continue;
    else if (!hasOperators(value)) setPath(document, path, value);
    else if ('$eq' in value) setPath(document, path, value.$eq);
  }
  return document;
}

export interface Change {
  filter: Document;
  update: Document | Document[];
  arrayFilters?: Document[];
}

/** The operations on one collection. */
export class Collection {
  readonly name: string;
  private readonly options;

  constructor(
    private readonly view: View,
    database: string,
    name: string,
  ) {
    this.name = `${database}.${name}`;
    const collectionResolver = (other: string): Document[] => view.documents(`${database}.${other}`).map(copy);
    this.options = { context, collectionResolver };
  }

  find(filter: Document = {}, sort?: Document): Document[] {
    const cursor = new Query(filter, this.options).find<Document>(this.view.documents(this.name));
    return (isFilled(sort) ? cursor.sort(sort) : cursor).all();
  }

  project(documents: Document[], projection?: Document): Document[] {
    if (!isFilled(projection)) return documents;
    return new Query({}, this.options).find<Document>(documents.map(copy), projection).all();
  }

  aggregate(pipeline: Document[], documents = this.view.documents(this.name)): Document[] {
    return new Aggregator(pipeline, this.options).run(documents.map(copy));
  }

  distinct(path: string, filter?: Document): unknown[] {
    return this.find(filter)
      .flatMap((document) => resolve(document, path))
      .filter((value, index, all) => value !== undefined && all.findIndex((other) => isEqual(other, value)) === index)
      .sort(compare);
  }

  insert(given: Document): Document {
    const document = copy({ _id: new ObjectId(), ...given });
    this.view.write(this.name, undefined, document);
    return document;
  }

  remove(document: Document): void {
    this.view.write(this.name, document, undefined);
  }

  update(document: Document, change: Change): Document {
    const changed = this.changed(document, change, false);
    this.view.write(this.name, document, changed);
    return changed;
  }

  upsert(change: Change): Document {
    return this.insert(this.changed(equalitiesOf(change.filter), change, true));
  }

  private changed(stored: Document, { filter, update, arrayFilters }: Change, isNew: boolean): Document {
    if (Array.isArray(update)) return copy(this.aggregate(update, [stored])[0]!);
    if (!hasOperators(update)) return { ...(stored._id !== undefined && { _id: stored._id }), ...(update as object) };
    const documents = [copy(stored)];
    const { $setOnInsert = {}, $set: { _id: id, ...$set } = {} as Document, ...operators } = update;
    if (id !== undefined && !isEqual(id, (documents[0]!._id ??= id)))
      throw new CommandError(66, "Performing an update on the path '_id' would modify the immutable field '_id'");
    if (isNew) for (const [path, value] of Object.entries($setOnInsert)) setPath(documents[0]!, path, value);
    if (Object.keys(operators.$inc ?? {}).some((path) => resolve(stored, path) === null))
      throw new CommandError(14, 'Cannot apply $inc to a value of non-numeric type');
    const modifier = { ...(isFilled($set) && { $set }), ...operators };
    if (isFilled(modifier)) updateOne(documents, isNew ? {} : filter, modifier, { arrayFilters }, this.options);
    return copy(documents[0]!);
  }
}
