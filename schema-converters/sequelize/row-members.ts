import { ts } from 'ts-morph';
import { words } from '../../analysis/collections.js';
import { stringOf } from '../../analysis/syntax.js';
import { BaseModel } from './internals.js';

/** sequelize-typescript's way to call an accessor: `$get('posts')` is `getPosts()`. */
export const NAMED_ACCESSORS = words('$get $set $add $has $count $create $remove');

/** What every Sequelize instance has. */
export const BUILT_IN_MEMBERS: ReadonlySet<string> = new Set([
  ...Object.getOwnPropertyNames(BaseModel.prototype),
  ...NAMED_ACCESSORS,
  ...words('dataValues _previousDataValues _changed _options isNewRecord uniqno rawAttributes hasOwnProperty'),
]);

/** Those of them that a converted model's rows have too. */
export const KEPT_MEMBERS = words('dataValues isNewRecord get set getDataValue setDataValue changed previous toJSON');

/** Whether a call of `set` has no options, and names no path into a JSON value. */
export function isPlainSet({ arguments: [first, ...rest] }: ts.CallExpression): boolean {
  if (!first) return false;
  return ts.isObjectLiteralExpression(first) ? rest.length === 0 : rest.length < 2 && !stringOf(first)?.includes('.');
}
