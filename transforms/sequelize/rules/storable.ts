import { ts } from 'ts-morph';
import { pairsOf } from '../../../analysis/literals.js';
import { bindingOf, constantValue, isWritten, referencesTo } from '../../../analysis/scope.js';
import { assignmentOf, isAccess, keyOf, unwrap } from '../../../analysis/syntax.js';
import { fieldOf, type Field, type Model } from '../../../schema-converters/data-model.js';
import { isEntry, type Data } from '../../query.js';
import type { RowUse } from '../flow/findings.js';
import type { Context } from './context.js';
import { fits } from './values.js';

/** SQLite keeps a value of the wrong type, and Prisma cannot. Text, dates, days, JSON, the row's id and foreign keys are safe. */
export function requireStorable(model: Model, unknown: Field[], context: Context): void {
  if (context.provider !== 'sqlite') return;
  const isChecked = (field: Field): boolean =>
    field.kind === 'int' &&
    (field.default?.kind === 'autoincrement' || model.foreignKeys.some((key) => key.field === field));
  const loose = unknown.find((field) => !['text', 'date', 'day', 'json'].includes(field.kind) && !isChecked(field));
  if (loose)
    context.differs('sqlite-loose-types', `the type of the value for ${model.originalName}.${loose.name} is not known`);
}

function isSure(node: ts.Expression | undefined, field: Field, context: Context): boolean {
  const isNow = node?.getText() === 'Date.now()' && (field.kind === 'bigint' || field.kind === 'float');
  return isNow || (node !== undefined && fits(context.known(node), { ...field, nullable: true }, true));
}

/** The literal in a constant that nothing but this call is given, and nothing changes. */
function literalIn(given: ts.Expression): ts.Expression | undefined {
  const node = unwrap(given);
  const binding = ts.isIdentifier(node) ? bindingOf(node) : undefined;
  const isRead = ({ parent }: ts.Node): boolean => isAccess(parent) && !isWritten(parent);
  return binding && referencesTo(binding).every((use) => use === node || isRead(use))
    ? constantValue(binding)
    : undefined;
}

/** The fields that some data may give a value of another type. */
export function unsureFields(parts: Data['parts'], model: Model, context: Context): Field[] {
  return parts.flatMap((part) => {
    if (isEntry(part)) {
      const { field, value } = part;
      return !field || value.fits || (value.kind === 'source' && isSure(value.node, field, context)) ? [] : field;
    }
    const literal = literalIn(part.spread);
    const pairs = literal && pairsOf(literal);
    if (!pairs?.every(({ name }) => keyOf(name) !== undefined)) return model.fields;
    return model.fields.filter((field) =>
      pairs.some(({ name, value }) => keyOf(name) === field.name && !isSure(value, field, context)),
    );
  });
}

/** The same for all that is assigned to some rows. */
export function unsureAssignments(uses: RowUse[], model: Model, context: Context): Field[] {
  return uses.flatMap(({ kind, name, node, to }) => {
    if (kind === 'member' || kind === 'leaked' || to === 'Object.assign' || (kind === 'write' && name === undefined))
      return model.fields;
    const field = kind === 'write' ? fieldOf(model, name) : undefined;

    return !field || isSure(assignmentOf(node)?.right, field, context) ? [] : field;
  });
}
