import { ts } from 'ts-morph';
import { itemsOf } from '../../../analysis/literals.js';
import type { Model, Relation } from '../../../schema-converters/data-model.js';
import type { Clause, Selection } from '../../query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import type { Position } from './operators.js';

/** Where a key such as `$post.author.name$` leads: through joins that each give one row at the most, to a column. */
export function joinedColumn(
  key: string,
  root: Selection | undefined,
  { underNot }: Position,
): { relations: Relation[]; model: Model; column: string } {
  const names = key.slice(1, -1).split('.');
  const column = names.pop()!;
  if (!root || underNot) return leave('joined-rows', `no rule covers ${key} in this place`);
  let selection = root;
  const relations = names.map((name) => {
    const include =
      selection.includes.find(({ association, separate }) => association.name === name && !separate) ??
      leave('unknown-attribute', `${key} names ${name}, which is not joined`);
    const relation = include.association.relation!;
    if (relation.list || (include.filter.length > 0 && !include.required))
      leave('joined-rows', `${key} goes through a list or a filtered include`);
    selection = include.selection;
    return relation;
  });
  return { relations, model: selection.model, column };
}

/** Whether no null passes a clause. Sequelize does not know the type of a joined column, so it converts no value for it. */
export function refusesNull(clause: Clause, context: Context): boolean {
  if (clause.kind !== 'field') return false;
  const isPlain = ['int', 'text', 'uuid', 'enum', 'boolean'].includes(clause.field.kind);
  const hasValue = (node: ts.Expression): boolean => {
    const known = context.known(node);
    return known !== undefined && !known.nullable;
  };
  return clause.conditions.every(
    ({ operator, value }) =>
      operator === 'like' ||
      (isPlain && value.fits && value.kind === 'source' && (itemsOf(value.node) ?? [value.node]).every(hasValue)),
  );
}
