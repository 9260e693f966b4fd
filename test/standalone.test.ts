import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import fc from 'fast-check';
import * as Sequelize from 'sequelize';
import { describe, expect, test } from 'vitest';
import { Project } from '../analysis/project.js';
import { Layout } from '../client/layout.js';
import * as ownErrors from '../client/runtime/standalone/sequelize-errors.js';
import { validators } from '../client/runtime/standalone/sequelize-values.js';
import * as ownValues from '../client/runtime/standalone/mongoose-values.js';
import { standaloneModule } from '../client/standalone.js';
import { MONGODB_PACKAGES } from './support/mongodb/install.js';
import { WHY_NO_MONGODB } from './support/mongodb/rig.js';
import { TestProject } from './support/projects.js';

const require = createRequire(import.meta.url);

/** All that a handler can see of an error. */
const seen = (error) => ({
  name: error.name,
  message: error.message,
  text: String(error),
  json: JSON.stringify(error),
});

describe('in place of Sequelize', () => {
  const parent = () => Object.assign(new Error('refused'), { code: '23503', sql: '' });
  const item = (library, type = 'notNull Violation') =>
    new library.ValidationErrorItem('no name', type, 'name', 0, { id: 1 }, 'is_null');

  test.each([
    ['DatabaseError', () => [parent()]],
    ['EmptyResultError', () => []],
    ['InstanceError', () => ['gone']],
    [
      'ForeignKeyConstraintError',
      () => [{ parent: parent(), message: 'broken', fields: null, index: 'key', table: 'Posts' }],
    ],
    [
      'ValidationError',
      (library) => ['', [item(library), item(library, 'Validation error'), item(library, 'DB'), item(library, 'odd')]],
    ],
    ['ValidationError', () => []],
    ['ValidationError', () => ['own words']],
    [
      'UniqueConstraintError',
      (library) => [
        { parent: parent(), message: 'taken', errors: [item(library, 'unique violation')], fields: { a: 1 } },
      ],
    ],
    ['UniqueConstraintError', () => []],
  ])('%s is as it was', (name, args) => {
    const [own, real] = [ownErrors, Sequelize].map((library) => {
      const error = new library[name](...args(library));
      const classes = ['BaseError', 'DatabaseError', 'ValidationError'].filter(
        (each) => error instanceof library[each],
      );
      return { ...seen(error), json: JSON.parse(JSON.stringify(error)), classes };
    });
    expect(own).toEqual(real);
  });

  test('the validators pass and refuse the same text', () => {
    const real = Sequelize.Sequelize.Validator;
    expect(Object.keys(real).filter((name) => !(name in validators))).toEqual(['isImmutable', 'extend']);
    const calls = [
      ...['notEmpty', 'isNull', 'notNull', 'isDecimal', 'isDate', 'isUrl', 'isIPv4', 'isIPv6', 'isEmail'].map(
        (name) => [name],
      ),
      ...['is', 'not', 'regex', 'notRegex'].flatMap((name) => [
        [name, /^a/g],
        [name, '^A', 'i'],
      ]),
      ...['contains', 'notContains'].flatMap((name) => [
        [name, 'a'],
        [name, ''],
      ]),
      ['len', 1, 3],
      ['min', 2],
      ['max', 2],
      ['notIn', ['a', '1']],
    ];
    const parts = fc.constantFrom(
      'a',
      '1',
      '7',
      '.',
      '-',
      'e',
      'E',
      '+',
      ' ',
      '\n',
      '::',
      '.com',
      '@',
      '2024-03-05',
      '10.0.0.1',
    );
    const text = fc.array(parts, { maxLength: 4 }).map((each) => each.join(''));
    const agrees = (value) => {
      for (const [name, ...args] of calls)
        expect(!!validators[name](value, ...args), name).toBe(!!real[name](value, ...args));
    };
    fc.assert(fc.property(text, agrees), { seed: 1, numRuns: 500 });
  });
});

describe.skipIf(WHY_NO_MONGODB).each([5, 6, 7, 8, 9])('in place of Mongoose %i', (version) => {
  const NAMES = [
    'CastError',
    'ValidationError',
    'ValidatorError',
    'DocumentNotFoundError',
    'driverErrors',
    'wordingOf',
  ];

  async function libraries() {
    const { root } = new TestProject();
    const project = new Project(root);
    const text = await standaloneModule(
      'mongoose',
      version,
      'errors',
      NAMES,
      new Layout(project, project.sources.get('models.js')),
    );
    fs.writeFileSync(path.join(root, 'errors.js'), text);
    const mongoose = require(version === 8 ? 'mongoose' : path.join(MONGODB_PACKAGES, `mongoose-${version}`));
    return {
      mongoose,
      own: require(path.join(root, 'errors.js')),
      real: { ...mongoose.Error, driverErrors: mongoose.mongo },
    };
  }

  test('the errors are as they were', async () => {
    const { own, real } = await libraries();
    const errorsOf = ({ CastError, ValidationError, ValidatorError, DocumentNotFoundError, driverErrors }) => {
      const casts = () =>
        ['x', 1, null, [1], { a: 'b' }, new Date(0)].flatMap((value) =>
          [undefined, new TypeError('why'), new Error('why')].map(
            (reason) => new CastError('Number', value, 'age', reason),
          ),
        );
      const named = casts().map((error) => (error.setModel({ modelName: 'User' }), error));
      const invalid = new ValidationError();
      invalid.addError(
        'name',
        new ValidatorError({ message: '{PATH} {VALUE} {PATH}', type: 'own', path: 'name', value: 0 }),
      );
      invalid.addError('code', new ValidatorError({ type: 'own', path: 'code', value: 'x' }));
      invalid.addError('age', casts()[0]);
      const Server = driverErrors.MongoServerError ?? driverErrors.MongoError;
      const conflict = new Server({ code: 112, errmsg: 'conflict', errorLabels: ['Transient'] });
      expect([conflict.hasErrorLabel('Transient'), conflict.hasErrorLabel('Other'), conflict.errmsg]).toEqual([
        true,
        false,
        'conflict',
      ]);
      const misuse = new (driverErrors.MongoTransactionError ?? driverErrors.MongoError)('twice');
      const duplicate = new Server({ index: 0, code: 11000, errmsg: 'taken', keyValue: { a: 1 } });
      const all = [...casts(), ...named, invalid, new DocumentNotFoundError({ a: 1 }, 'User'), duplicate, misuse];
      return all.map((error) => ({ ...seen(error), json: JSON.parse(JSON.stringify(error)) }));
    };
    expect(errorsOf(own)).toEqual(errorsOf(real));
  });

  test.each([
    ['String', 'required', true, undefined],
    ['String', 'enum', ['a'], 'b'],
    ['String', 'match', /a/, 'b'],
    ['String', 'minlength', 3, 'b'],
    ['String', 'maxlength', 3, 'bbbb'],
    ['String', 'maxlength', 3, 'b'.repeat(31)],
    ['Number', 'min', 3, 1],
    ['Number', 'max', 3, 4],
    ['Date', 'min', new Date(9), new Date(0)],
    ['Date', 'max', new Date(0), new Date(9)],
  ])('a %s that fails %s has the same message', async (type, option, limit, value) => {
    const { mongoose, own } = await libraries();
    const Model = new mongoose.Mongoose().model('Thing', new mongoose.Schema({ field: { type, [option]: limit } }));
    const { message, properties } = (await new Model({ field: value }).validate().catch((error) => error)).errors.field;
    const wording = own.wordingOf({ type }, { kind: properties.type });
    expect(new own.ValidatorError({ ...properties, message: wording }).message).toBe(message);
  });
});

test('ids are as they were in Mongoose', () => {
  const mongoose = require('mongoose');
  const hex = 'a'.repeat(24);
  const [own, real] = [ownValues.ObjectId, mongoose.Types.ObjectId].map((ObjectId) => {
    const id = new ObjectId(hex);
    return [
      id._id === id,
      id == hex,
      JSON.stringify(id),
      id.equals(hex),
      Object.keys(id),
      String(new ObjectId()).length,
    ];
  });
  expect(own).toEqual(real);
  for (const value of [
    hex,
    'abc',
    'twelve chars',
    7,
    null,
    undefined,
    {},
    { _id: hex },
    [hex],
    { toString: () => hex },
    Buffer.alloc(12),
  ])
    expect(ownValues.isValidObjectId(value), String(value)).toBe(mongoose.isValidObjectId(value));
});
