// How the cases of a Mongoose application are seeded and observed.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { loadApplication } from '../load.mjs';
import { normalise } from '../normalise.mjs';

const mongoose = createRequire(path.resolve('package.json'))('mongoose');

/** Seeded ids are small numbers, padded with zeros. */
const id = (number) => String(number).padStart(24, '0');
const NEW_ID = /\b[1-9a-f][\da-f]{23}\b/g;

export const moreValues = [id(1), id(99), [id(2), id(1)]];

/** JSON in which ids can be told from text, with sorted keys and without the version key. */
function comparable(value, keepsNulls) {
  if (value === undefined) return '<undefined>';
  const text = JSON.stringify(value, function (key, part) {
    const original = this[key];
    if (/^ObjectI[dD]$/.test(original?._bsontype)) return `<id ${part}>`;
    if (original instanceof Date) return normalise(original);
    if (original instanceof RegExp) return `<pattern ${original}>`;
    if (/^(Long|Decimal128)$/.test(original?._bsontype)) return `<${original._bsontype} ${original}>`;
    if (original?._bsontype === 'Binary') return `<bytes ${original.sub_type} ${part}>`;
    if (key === '__v' || (part === null && !keepsNulls && key !== '' && !Array.isArray(this))) return undefined;
    if (typeof part !== 'object' || part === null || Array.isArray(part)) return part;
    return Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
  return normalise(JSON.parse(text.replace(NEW_ID, '<new>').replace(/test_[\da-f]{32}/g, '<database>')));
}

/** In a result, a null counts as an absent field: Prisma cannot tell them apart. In the database it does not. */
export const describeResult = (value) => comparable(value, false);

/** Some versions of the server start a message with the step that failed. Prisma does not pass that on. */
const STEP = /^Plan executor error during \w+ :: caused by :: /;

/** The wording of a failed cast of a list or an object differs between versions of Mongoose, and is not compared. */
function describeFailure({ name, message, kind, path }) {
  return {
    name,
    kind,
    path,
    message: name === 'CastError' && /^(\[|Embedded|Object$|Map)/.test(kind) ? undefined : message.replace(STEP, ''),
  };
}

export function describeError(error) {
  const classes = Object.keys(mongoose.Error).filter(
    (name) => /.Error$/.test(name) && error instanceof mongoose.Error[name],
  );
  const { name, code, keyPattern, keyValue } = error;
  const errors = Object.entries(error.errors ?? {}).map(([key, each]) => ({ key, ...describeFailure(each) }));
  const isWorded = code === 11000 ? name !== 'MongoBulkWriteError' : !code && !/^(TypeError|SyntaxError)$/.test(name);
  const wording = isWorded && errors.every(({ message }) => message) ? describeFailure(error) : {};
  return comparable({ ...wording, name, classes, code, keyPattern, keyValue, errors }, true);
}

await mongoose.connect(process.env.DATABASE_URL, mongoose.version < '6' ? { useUnifiedTopology: true } : {});
await (
  await loadApplication()
).started;
const models = mongoose.connections.flatMap((each) => Object.values(each.models));
await Promise.all(models.map((model) => model.init()));
// Discriminators share a collection.
const names = new Set(models.map(({ collection }) => collection.name));
const collections = [...names].map((name) => mongoose.connection.db.collection(name));

const { Binary, Decimal128, Double, Long } = mongoose.mongo;

const EXTENDED_JSON = {
  $numberLong: (text) => Long.fromString(text),
  $numberDouble: (text) => new Double(Number(text)),
  $numberDecimal: (text) => Decimal128.fromString(text),
  $regularExpression: ({ pattern, options }) => new RegExp(pattern, options),
  $binary: ({ base64, subType }) => new Binary(Buffer.from(base64, 'base64'), parseInt(subType, 16)),
};

/** `seed.json` has the documents of each collection, in extended JSON. `"#7"` is an id, and `"@2024-03-05"` a date. */
const seed = JSON.parse(fs.existsSync('seed.json') ? fs.readFileSync('seed.json', 'utf8') : '{}', (_, value) => {
  const tag = Object.keys(EXTENDED_JSON).find((each) => value?.[each] !== undefined);
  if (tag) return EXTENDED_JSON[tag](value[tag]);
  if (/^#\d+$/.test(typeof value === 'string' && value)) return new mongoose.Types.ObjectId(id(value.slice(1)));
  return /^@\d/.test(typeof value === 'string' && value) ? new Date(value.slice(1)) : value;
});

export async function reset() {
  await Promise.all(
    collections.map(async (collection) => {
      await collection.deleteMany({});
      if (seed[collection.collectionName]) await collection.insertMany(seed[collection.collectionName]);
    }),
  );
}

export async function dump() {
  const lists = collections.map(async (collection) =>
    (await collection.find().toArray()).map(
      (each) => `${collection.collectionName} ${JSON.stringify(comparable(each, true))}`,
    ),
  );
  return (await Promise.all(lists)).flat().sort();
}

/** The server may be a real one that outlives the tests. */
export const close = () => mongoose.connection.dropDatabase();
