import { ts } from 'ts-morph';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { keyOf } from '../../analysis/syntax.js';
import type { Model } from '../../schema-converters/data-model.js';
import type { SequelizeModels } from '../../schema-converters/sequelize/read.js';
import { hiddenAttributes } from './class-fields.js';
import { foreignDecorators } from './decorators.js';
import type { SequelizeDomain } from './flow/domain.js';
import { coreOverride } from './flow/patches.js';
import { findGlobalPlugin } from './plugins.js';

/** A decorator has made it an attribute or an association. */
function isDeclared(model: Model, name: string, { definedAt }: SequelizeModels): boolean {
  const [node] = [...definedAt].find(([, models]) => models.includes(model))!;
  const isNamed = (member: ts.ClassElement): boolean =>
    (ts.isPropertyDeclaration(member) || (ts.isAccessor(member) && model.behaviour.getters.has(name))) &&
    keyOf(member.name) === name;
  return model.behaviour.decorated && ts.isClassLike(node) && node.members.some(isNamed);
}

/** Notes the models whose instances may do more, or less, than their definitions say. */
export function noteAlteredRows(graph: FlowGraph, domain: SequelizeDomain): void {
  const { models } = domain.origins.dataModel;
  for (const model of models) {
    const override = coreOverride(model);
    if (override) domain.stop(model, 'model-hooks', `it goes through ${model.originalName}'s own ${override}`);
    if (model.behaviour.hooks.has('beforeAssociate'))
      for (const each of [model, ...model.associations.map(({ target }) => target)])
        domain.stop(
          each,
          'unreadable-model',
          `a beforeAssociate hook of ${model.originalName} may change its associations`,
        );
    const added = domain
      .modelThing(model)
      .instance.names.find(
        (name) =>
          name !== 'constructor' && !model.behaviour.methods.has(name) && !isDeclared(model, name, domain.origins),
      );
    if (added)
      domain.stop(
        model,
        'unreadable-model',
        `${added} is added to ${model.originalName}'s rows by code that could not be followed`,
      );
  }
  for (const [model, detail] of foreignDecorators(domain.origins)) domain.stop(model, 'model-handed-over', detail);
  domain.findings.patch ??= findGlobalPlugin(graph, domain);
  domain.findings.hidden = hiddenAttributes(graph, domain);
}
