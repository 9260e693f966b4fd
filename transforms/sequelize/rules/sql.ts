import { ts } from 'ts-morph';
import { isTypeScriptPath } from '../../../analysis/files.js';
import { itemsOf } from '../../../analysis/literals.js';
import { declarationOf, isResultUsed } from '../../../analysis/promises.js';
import { bindingOf, referencesTo } from '../../../analysis/scope.js';
import { excerpt } from '../../../analysis/source.js';
import { contains, hasModifier, isAccess, propertyOf, stringOf } from '../../../analysis/syntax.js';
import { keysOf, type Field, type Model } from '../../../schema-converters/data-model.js';
import { argumentsOf } from '../../arguments.js';
import type { Query, Sql } from '../../query.js';
import { leave } from '../../reasons.js';
import { scalarOf } from './constants.js';
import type { Context } from './context.js';
import { Options } from './options.js';
import { readStatement, type Statement } from './sql-text.js';
import { requireNoSql } from './values.js';

/** The columns whose values a raw query of Prisma's gives as Sequelize's did. */
function comesAsBefore({ kind, list, native }: Field, { provider }: Context): boolean {
  const kinds = provider === 'sqlite' ? 'int bigint text float' : 'int bigint text float uuid enum boolean date';
  return kinds.split(' ').includes(kind) && !list && !/^(Real|Citext)$/.test(native ?? '');
}

function checkTable({ verb, names, hasStar }: Statement, model: Model, context: Context): void {
  context.requireUsable(model);
  const isNamed = ({ column }: Field, among = names): boolean => among.includes(column.toLowerCase());
  const odd = model.fields.find((field) => (hasStar || isNamed(field)) && !comesAsBefore(field, context));
  if (odd && verb === 'SELECT') leave('column-type', `it may select ${model.originalName}.${odd.name}`);
  if (verb !== 'INSERT' && verb !== 'UPDATE') return;
  // The error for a unique key names the values, which only Sequelize's driver is told.
  const written = names.slice(0, names.findIndex((name) => /^(where|values|select)$/.test(name)) >>> 0);
  const isUnique = (field: Field): boolean => keysOf(model).some(({ fields }) => fields.includes(field.name));
  const named = model.fields.filter((field) => isNamed(field, written));
  if (named.length === 0 || named.some(isUnique))
    context.differs('error-details', `it may violate a unique key of ${model.originalName}`);
}

function valuesIn({ parts }: Statement, options: Options, context: Context): Sql['parts'] {
  let position = 0;
  return parts.map((part, index) => {
    if (index % 2 === 0) return part;
    const isBound = part.startsWith('$');
    const given = options.get(isBound ? 'bind' : 'replacements');
    const at = part === '?' ? position++ : /^\$\d/.test(part) ? Number(part.slice(1)) - 1 : undefined;
    const node = given && (at === undefined ? propertyOf(given, part.slice(1)) : itemsOf(given)?.[at]);
    const hasSpread = given && ts.isObjectLiteralExpression(given) && given.properties.some(ts.isSpreadAssignment);
    if (!node || hasSpread) return leave('raw-sql', `the value for ${part} is not written out in the call`);
    requireNoSql(node, context);
    const { type, nullable } = context.known(node) ?? {};
    if (context.version < 6 && part === '?' && !type)
      leave('raw-sql', `Sequelize 5 writes NULL if ${excerpt(node)} is undefined`);
    return { node, as: isBound ? 'bound' : 'replaced', fits: type === 'text' && !nullable };
  });
}

function shapeOf(verb: Statement['verb'], options: Options, { call }: Context): Sql['gives'] {
  const given = options.get('type');
  const type = given && (stringOf(given) ?? /\bQueryTypes\.(\w+)$/.exec(given.getText())?.[1] ?? '');
  if (verb !== 'SELECT')
    return isResultUsed(call) || (type ?? verb) !== verb
      ? leave('raw-sql', `the result of its ${verb} is used`)
      : 'nothing';
  if (options.flag('plain'))
    return (type ?? verb) === verb ? 'first' : leave('raw-sql', `its type is ${excerpt(given!)}`);
  if (type === verb) return 'rows';
  const pattern = declarationOf(call)?.name;
  const takesRows = pattern && ts.isArrayBindingPattern(pattern) && /^\[[^,.]*\]$/.test(pattern.getText());
  return takesRows && (type ?? 'RAW') === 'RAW'
    ? 'rows in a list'
    : leave('raw-sql', "it may use the driver's metadata");
}

/** Sequelize's own type for a row is `object`. Code that looks inside one all the same has a connection of the type `any`. */
function requireRowType(call: ts.CallExpression): void {
  const name = declarationOf(call)?.name;
  if (!name || call.typeArguments || !isTypeScriptPath(call.getSourceFile().fileName)) return;
  const isOpened = ({ parent }: ts.Node): boolean => isAccess(parent) && parent.getLastToken()?.getText() !== 'length';
  if (ts.isIdentifier(name) ? referencesTo(name).some(isOpened) : contains(name, ts.isObjectBindingPattern))
    leave('raw-sql', 'its rows are used as `any`; give `query` their type');
}

/** `sequelize.query`, for one written-out statement on the models' tables. */
export function sqlQuery(models: Model[], context: Context): Query {
  const [sql, given] = argumentsOf(context, 2);
  const options = new Options(given, 'replacements bind type plain raw', context);
  const text = stringOf(sql && scalarOf(sql)) ?? leave('raw-sql', 'its SQL is put together at run time');
  const statement = readStatement(text);
  const constant = ts.isIdentifier(sql!) && bindingOf(sql);
  if (constant && !hasModifier(constant.parent.parent.parent, ts.SyntaxKind.ExportKeyword)) context.copies(constant);
  if (context.mysql?.decimalNumbers && statement.names.includes('sum'))
    leave('column-type', 'the driver gives its sum as a number');
  const named = statement.tables.map(
    (name) =>
      models.find(({ table }) => table.toLowerCase() === name) ?? leave('raw-sql', `${name} is the table of no model`),
  );
  if (named.length === 0) leave('raw-sql', 'it names no table');
  for (const model of named) checkTable(statement, model, context);
  requireRowType(context.call);
  return {
    kind: 'sql',
    parts: valuesIn(statement, options, context),
    gives: shapeOf(statement.verb, options, context),
  };
}
