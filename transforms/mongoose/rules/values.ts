import { ts } from 'ts-morph';
import { List } from '../../../analysis/flow/lists.js';
import { PlainObject } from '../../../analysis/flow/objects.js';
import type { Known } from '../../../analysis/known-values.js';
import { itemsOf } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import { keyOf } from '../../../analysis/syntax.js';
import { fieldsAlong, type DocumentField, type Shape } from '../../../schema-converters/document-model.js';
import type { Operand } from '../../document-query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { mayBePattern } from './sources.js';

const KNOWN_TYPES: Record<Known['type'], DocumentField['type'] | undefined> = {
  text: 'String',
  int: 'Number',
  float: 'Number',
  boolean: 'Boolean',
  date: 'Date',
  null: undefined,
};

/** Whether a value is sure to be of a field's type already. */
export function fits(known: Known | undefined, field: DocumentField): boolean {
  return known !== undefined && !known.nullable && KNOWN_TYPES[known.type] === field.type;
}

/** The objects of the project's own that an expression may be. */
export function objectsAt(node: ts.Node, context: Context): PlainObject[] {
  return context
    .thingsAt(node)
    .filter((thing): thing is PlainObject => thing instanceof PlainObject && !(thing instanceof List));
}

/** Mongoose compares a Mixed field with the value as it is given, where Prisma takes text for an id. */
function requireSureId(node: ts.Expression, field: DocumentField, context: Context): void {
  if (field.uncast && !context.isSureId(node))
    context.differs('uncast-id', `it compares ${field.path}, which is Mixed, with what may be an id as text`);
}

export function operand(node: ts.Expression, field: DocumentField, context: Context): Operand {
  requireSureId(node, field, context);
  const mayHoldOperators = objectsAt(node, context).some(
    ({ names, unnamed }) => unnamed.things.size > 0 || !names.includes('_id'),
  );
  if (mayHoldOperators) leave('dynamic-filter', `${excerpt(node)} may be an object with operators`);
  const known = context.known(node);
  return { node, fits: fits(known, field) || (known?.type === 'null' && field.path !== '_id' && !field.list) };
}

export function listOperand(node: ts.Expression, field: DocumentField, context: Context): Operand {
  const items = itemsOf(node);
  for (const item of items ?? [node]) requireSureId(item, field, context);
  if (mayBePattern(node, context)) leave('unknown-operator', `${excerpt(node)} has patterns in it`);
  return { node, fits: items?.every((item) => fits(context.known(item), field)) ?? false };
}

export function nameOf(name: ts.PropertyName, reason: 'dynamic-filter' | 'dynamic-options'): string {
  return keyOf(name) ?? leave(reason, `the key ${excerpt(name)} is computed`);
}

/** The fields along a dotted path. */
export function requirePath(shape: Shape, path: string): DocumentField[] {
  const fields = fieldsAlong(shape, path) ?? leave('unknown-attribute', `${shape.name} has no field "${path}"`);
  const foreign = fields.find((field) => field.foreign)?.foreign;
  return foreign ? leave('column-type', `${shape.name}.${path} has ${foreign.what}`) : fields;
}

export function textOf(node: ts.Expression, context: Context): string | undefined {
  const value = context.known(node)?.value;
  return typeof value === 'string' ? value : undefined;
}
