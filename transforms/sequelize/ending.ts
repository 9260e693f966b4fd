import { words } from '../../analysis/collections.js';
import { successorsIn, type Ending } from '../ending/ending.js';
import { ConnectionThing } from './flow/library.js';

export const sequelizeEnding = (version: number): Ending => ({
  orm: 'sequelize',
  version,
  libraryName: 'Sequelize',
  successors: successorsIn(
    'errors',
    [''],
    'BaseError DatabaseError EmptyResultError ForeignKeyConstraintError InstanceError UniqueConstraintError ValidationError ValidationErrorItem',
  ),
  internalSuccessors: { Validator: { file: 'values', name: 'validators' } },
  replacedFunctions: {},
  connectionCalls: { 'connection.authenticate': 'ping', 'connection.close': 'disconnect' },
  isConnection: (thing) => thing instanceof ConnectionThing,
  setUp: {
    methods: words('sync getQueryInterface'),
    advice: 'makes the tables. Hand them over to Prisma Migrate, and remove the call',
  },
  valuePackages: (typescript) => ({ validator: '^13.15.0', ...(typescript && { '@types/validator': '^13.15.0' }) }),
  notes: {},
});
