import { ts } from 'ts-morph';
import { remembering, words } from '../../../analysis/collections.js';
import { calledName, stringOf } from '../../../analysis/syntax.js';
import type { Association, AccessorKind, Model } from '../../../schema-converters/data-model.js';
import { upperFirst } from '../../../schema-converters/names.js';
import { BUILT_IN_MEMBERS, NAMED_ACCESSORS } from '../../../schema-converters/sequelize/row-members.js';

/** The shape in which a method gives its rows. */
export type RowShape = 'one' | 'list' | 'page' | 'first of pair' | 'list second of pair' | 'none';

/** Every static method that reaches the database. */
export const MODEL_METHODS: Record<string, RowShape> = {
  findAll: 'list',
  findOne: 'one',
  findByPk: 'one',
  findById: 'one',
  findAndCountAll: 'page',
  findOrCreate: 'first of pair',
  findOrBuild: 'first of pair',
  findCreateFind: 'first of pair',
  create: 'one',
  bulkCreate: 'list',
  upsert: 'first of pair',
  update: 'list second of pair',
  count: 'none',
  destroy: 'none',
  truncate: 'none',
  restore: 'none',
  increment: 'none',
  decrement: 'none',
  aggregate: 'none',
  min: 'none',
  max: 'none',
  sum: 'none',
};

/** The methods of a row that reach the database, besides the accessors. */
export const ROW_METHODS = new Set([
  ...words('save update destroy reload restore increment decrement'),
  ...NAMED_ACCESSORS,
]);

/** What gives a row's values without reaching the database. */
export const VIEW_METHODS = words('toJSON get getDataValue');

type Accessor = { association: Association; kind: AccessorKind };

const accessorsOf = remembering(
  ({ associations }: Model) =>
    new Map(
      associations
        .toReversed()
        .flatMap((association) =>
          [...association.accessors].map(([name, kind]): [string, Accessor] => [name, { association, kind }]),
        ),
    ),
);

export const accessorOf = (model: Model, name: string): Accessor | undefined => accessorsOf(model).get(name);

/** Whether a Sequelize instance has a member that a plain row lacks. */
export function isInstanceMember(model: Model, name: string): boolean {
  return BUILT_IN_MEMBERS.has(name) || model.behaviour.methods.has(name) || accessorOf(model, name) !== undefined;
}

export const isBuiltInMember = (name: string): boolean => BUILT_IN_MEMBERS.has(name);

/** The accessor that a call such as `$get('posts')` stands for, where its text tells. */
export function namedAccessor(node: ts.Node): string | undefined {
  const name = (ts.isCallExpression(node) && calledName(node)) || '';
  const key = NAMED_ACCESSORS.has(name) && stringOf((node as ts.CallExpression).arguments[0]);
  return key ? name.slice(1) + upperFirst(key) : undefined;
}
