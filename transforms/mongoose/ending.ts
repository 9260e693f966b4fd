import { words } from '../../analysis/collections.js';
import { successorsIn, type Ending } from '../ending/ending.js';

/** The bson that each version of Mongoose brings. They differ in what they take as an id. */
const BSON: Record<number, string> = { 5: '^1.1.6', 6: '^4.7.2', 7: '^5.5.1', 8: '^6.10.4', 9: '^7.0.0' };

export const mongooseEnding = (version: number): Ending => ({
  orm: 'mongoose',
  version,
  libraryName: 'mongoose',
  successors: {
    ...successorsIn('errors', ['Error.'], 'CastError DocumentNotFoundError ValidationError ValidatorError'),
    ...successorsIn('errors', [''], 'CastError MongooseError'),
    Error: { file: 'errors', name: 'MongooseError' },
    ...successorsIn('errors', ['mongo.'], 'MongoError MongoServerError'),
    ...successorsIn('values', ['Types.', 'mongo.'], 'ObjectId'),
    // Mongoose 5 has rules of its own for this.
    ...(version > 5 && successorsIn('values', [''], 'isValidObjectId')),
  },
  internalSuccessors: {
    mongo: { file: 'errors', name: 'driverErrors' },
    ...successorsIn('values', ['mongo.'], 'Binary'),
    ...successorsIn('values', ['Types.'], 'Decimal128'),
    AnyObject: { file: 'values', name: 'AnyObject', isType: true },
  },
  replacedFunctions: successorsIn('errors', [''], 'wordingOf'),
  connectionCalls: {
    connect: 'connect',
    disconnect: 'disconnect',
    'connection.close': 'disconnect',
    set: 'drop',
    Promise: 'drop',
  },
  isConnection: () => false,
  setUp: {
    methods: words('init createIndexes ensureIndexes syncIndexes createCollection'),
    advice: 'makes the indexes. Leave that to `prisma db push`, and remove the call',
  },
  valuePackages: (typescript) => ({
    bson: BSON[version]!,
    ...(typescript && version < 6 && { '@types/bson': '4.0.5' }),
  }),
  notes: {
    'indexes-by-prisma':
      'nothing makes the indexes at start any more. On a new database run `prisma db push`; it drops every index that the schema lacks',
    'error-wording': `errors are now worded as in the last release of Mongoose ${version}. Earlier ones differ in the messages about a text's length, and in the keys of a server's error`,
  },
});
