import { ts } from 'ts-morph';
import { isTypeScriptPath } from '../../analysis/files.js';
import type { Project } from '../../analysis/project.js';
import { isAccess } from '../../analysis/syntax.js';
import { PLAIN_TYPES } from '../../client/sequelize/row-types.js';
import { associationOf, fieldOf, isToMany } from '../../schema-converters/data-model.js';
import { selects, visibleIncludes, type Selection } from '../query.js';
import type { RowUse } from './flow/findings.js';

/**
 * Whether a use compiles against what a decorated class declares, and may not against the type that Prisma infers. The
 * class has every attribute and association whatever the query was, and seldom admits to `null`.
 */
export function needsDeclaredType({ kind, name, node, row }: RowUse, selection: Selection, project: Project): boolean {
  const { model } = row;
  if (!model.behaviour.decorated || !isTypeScriptPath(node.getSourceFile().fileName)) return false;
  if (kind === 'view') return true;
  if ((kind !== 'read' && kind !== 'write') || name === undefined) return false;
  const { strict, strictNullChecks = strict } = project.compilerOptions;
  const [field, association] = [fieldOf(model, name), associationOf(model, name)];
  if (field) {
    const declared = model.code.types.get(name) ?? PLAIN_TYPES[field.kind];
    const admitsNull = /\bnull\b/.test(declared ?? '');
    const isSame =
      !field.list && declared?.replace(/\s*\|\s*null\b/, '') === PLAIN_TYPES[field.kind] && declared !== undefined;
    return (
      !selects(selection, field) ||
      !isSame ||
      (Boolean(strictNullChecks) && field.nullable && !admitsNull && kind === 'read')
    );
  }
  if (!association || !visibleIncludes(selection).some((each) => each.association === association)) return true;
  const isGuarded = isAccess(node.parent)
    ? node.parent.questionDotToken !== undefined
    : ts.isNonNullExpression(node.parent);
  return Boolean(strictNullChecks) && !isToMany(association) && association.relation!.nullable && !isGuarded;
}
