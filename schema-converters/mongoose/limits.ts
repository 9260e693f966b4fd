import type { ts } from 'ts-morph';
import { lookUp, unique } from '../../analysis/collections.js';
import {
  checksUniqueness,
  withAllFields,
  withInnerFields,
  withVariants,
  type Collection,
  type DocumentObstacle,
} from '../document-model.js';
import { unsupportedOptions } from './options.js';
import type { SchemaRecord } from './schema-record.js';

export type Stop = (obstacle: DocumentObstacle, at: ts.Node) => void;

/** Prisma takes these from its URL, for all models alike. */
const CONNECTION_OPTIONS: Record<string, 'reads' | 'writes'> = {
  read: 'reads',
  readPreference: 'reads',
  readConcern: 'reads',
  writeConcern: 'writes',
};

function optionObstacle(model: Collection, option: string): DocumentObstacle {
  const [detail, only] = [`its schema sets the option ${option}`, lookUp(CONNECTION_OPTIONS, option)];
  if (!only) return { code: 'model-option', detail };
  return { code: 'connection-options', detail, only: checksUniqueness(model) ? undefined : only };
}

/** Reports what keeps a model's sites on Mongoose. `node` is its definition. */
export function noteObstacles(
  model: Collection,
  node: ts.Node,
  schemas: Map<Collection, SchemaRecord[]>,
  stop: Stop,
): void {
  // A variant has its base's options.
  const merged = (model.variants ?? []).map((each) => schemas.get(each)!.at(-1));
  for (const record of unique(withVariants(model).flatMap((each) => schemas.get(each)!))) {
    for (const problem of record.problems) stop({ code: 'unreadable-model', detail: problem.message }, problem.node);
    for (const option of merged.includes(record) ? [] : unsupportedOptions(record))
      stop(optionObstacle(model, option), record.node);
  }
  const { key } = model;
  if (key.foreign || key.list || !['ObjectId', 'String', 'Number'].includes(key.type)) {
    stop({ code: 'model-option', detail: 'its _id is of a type that Prisma cannot use' }, node);
    const hasType = !key.list && (key.foreign ? key.foreign.prismaType === 'Bytes' : /^(Buffer|Date)$/.test(key.type));
    const foreign = { what: 'a type that no key can have', prismaType: 'String' };
    if (!hasType) Object.assign(key, { list: false, shape: undefined, foreign });
  }
  const inner = withAllFields(model).fields.flatMap((field) => withInnerFields([field]).slice(1));
  const hidden = inner.find((field) => field.hidden);
  if (hidden) stop({ code: 'model-option', detail: `the inner field ${hidden.path} has select: false` }, node);
}

type Remark = [code: string, message: string];

/** What the Prisma schema cannot say about a model's fields and indexes. */
export function remarksOn(model: Collection): Remark[] {
  const fields = withInnerFields(withAllFields(model).fields);
  return [
    ...fields.flatMap(({ path, foreign }): Remark[] => {
      const fate = foreign?.prismaType ? `is read as ${foreign.prismaType}` : 'is left out';
      return foreign ? [['unsupported-type', `${path} ${fate}: it has ${foreign.what}`]] : [];
    }),
    ...fields
      .filter(({ uncast }) => uncast)
      .map(({ path }): Remark => [
        'uncast-id',
        `${path} is read as an id, but NestJS makes a field of this type Mixed: it may hold ids as text, which Prisma's filters miss`,
      ]),
    ...model.indexes
      .filter(({ leftOut }) => leftOut)
      .map(({ name, leftOut }): Remark => [
        'index-left-out',
        `the index ${name} is left out: ${leftOut}. \`prisma db push\` would drop it`,
      ]),
  ];
}
