import type { Diagnostic } from '../../analysis/diagnostics.js';
import { diagnostic, locate } from '../../analysis/source.js';
import type { Model, Obstacle } from '../data-model.js';
import { emptyCode } from '../model-code.js';
import { isIgnored } from '../prisma/print.js';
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
    ...hidden.map(({ name }) => `has a class member that hides the attribute ${name}`),
    ...(handle.constructs ? ['has a constructor that does more than call super'] : []),
    ...(isIgnored(model) || !model.primaryKey ? ['has no primary key that Prisma can use'] : []),
  ].map((detail) => ({ code: 'model-option', detail: `${real.name} ${detail}` }));
}

/** One model without its relations. */
export function readModel(definition: Definition, context: FieldContext, diagnostics: Diagnostic[]): ReadModel {
  const { real, node } = definition;
  const note = (code: string, message: string): number =>
    diagnostics.push(diagnostic(code, node, `${real.name}: ${message}`));
  const fields = fieldsOf(real, context);
  const model: Model = {
    name: context.modelName,
    originalName: real.name,
    table: real.tableName,
    location: locate(node),
    fields: [...fields.values()],
    ...indexesOf(real, [...fields.values()], (index) =>
      note('index-left-out', `Prisma cannot express the index ${index}`),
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
  const obstacles = modelObstacles(definition, { model, fields });
  for (const { code, detail } of obstacles) diagnostics.push(diagnostic(code, node, detail));
  model.obstacles.push(...obstacles);
  return { model, fields };
}
