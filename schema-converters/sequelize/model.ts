import type { Diagnostic } from '../../analysis/diagnostics.js';
import { diagnostic, locate } from '../../analysis/source.js';
import type { Model, Obstacle } from '../data-model.js';
import { emptyCode } from '../model-code.js';
import { isIgnored } from '../prisma/print.js';
import { comment } from '../prisma/syntax.js';
import { behaviourOf } from './behaviour.js';
import { fieldsOf, type FieldContext } from './fields.js';
import { indexesOf } from './indexes.js';
import type { ReadModel } from './relations.js';
import type { Definition } from './replay.js';

function modelObstacles({ real, handle }: Definition, { model, fields }: ReadModel): Obstacle[] {
  const options = ['schema', 'omitNull', 'rejectOnEmpty'].filter(
    (name) => real.options[name] && real.options[name] !== 'public',
  );
  const renamed = Object.keys(real.tableAttributes).filter((name) => fields.get(name)?.name !== name);
  const hidden = model.fields.filter(({ name }) => model.behaviour.methods.has(name));
  return [
    ...options.map((name) => `sets the option ${name}`),
    ...renamed.map((name) => `has the attribute "${name}", which Prisma cannot have under that name`),
    // Sequelize drops these from a name, and Prisma writes them into its SQL unescaped.
    ...[model.table, ...model.fields.map(({ column }) => column)].flatMap((name) =>
      /["`]/.test(name) ? `has a quotation mark in the name ${name}` : [],
    ),
    ...hidden.map(({ name }) => `has a class member that hides the attribute ${name}`),
    ...model.fields.flatMap(({ name, native }) =>
      /^(Timestamp\(6\)|Inet)$/.test(native ?? '') ? `has ${name}, whose type no rule reads as Sequelize does` : [],
    ),
    ...(handle.constructs ? ['has a constructor that does more than call super'] : []),
    ...(isIgnored(model) || !model.primaryKey ? ['has no primary key that Prisma can use'] : []),
  ].map((detail) => ({ code: 'model-option', detail: `${real.name} ${detail}` }));
}

/** One model without its relations. */
export function readModel(definition: Definition, context: FieldContext, diagnostics: Diagnostic[]): ReadModel {
  const { real, node } = definition;
  const remarks: string[] = [];
  const note = (code: string, message: string): void => {
    diagnostics.push(diagnostic(code, node, `${real.name}: ${message}`));
    if (code === 'index-left-out' || code === 'check-left-out') remarks.push(comment(`${message}.`));
  };
  const hasSchemas = context.provider === 'postgresql' || context.provider === 'sqlserver';
  const fields = fieldsOf(real, context);
  const model: Model = {
    name: context.modelName,
    originalName: real.name,
    // Where the database has no schemas, Sequelize puts the schema's name before the table's.
    table: real._schema && !hasSchemas ? `${real._schema}.${real.tableName}` : real.tableName,
    schema: (hasSchemas && real._schema) || undefined,
    remarks,
    extraLines: [],
    location: locate(node),
    fields: [...fields.values()],
    ...indexesOf(real, [...fields.values()], context.provider, (index, why) =>
      note('index-left-out', `Prisma cannot express the index ${index}, because ${why}`),
    ),
    foreignKeys: [],
    associations: [],
    behaviour: behaviourOf(definition, fields),
    code: emptyCode(),
    obstacles: [...definition.obstacles],
  };
  for (const field of model.fields) {
    if (field.kind === 'unsupported')
      note('unsupported-type', `Prisma has no type for ${field.name} (${field.native})`);
    if (field.default?.kind === 'computed')
      note('computed-default', `the default of ${field.name} is made by code and is not in the schema`);
  }
  for (const { type, fieldName } of Object.values(real.tableAttributes))
    if (typeof type === 'string' ? /\bCHECK\b/i.test(type) : type.key === 'ENUM' && context.provider === 'sqlserver')
      note('check-left-out', `Prisma cannot express the check on ${fieldName}`);
  const obstacles = modelObstacles(definition, { model, fields });
  for (const { code, detail } of obstacles) diagnostics.push(diagnostic(code, node, detail));
  model.obstacles.push(...obstacles);
  return { model, fields };
}
