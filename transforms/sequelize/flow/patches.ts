import { ts } from 'ts-morph';
import { remembering, words } from '../../../analysis/collections.js';
import { isTestPath } from '../../../analysis/files.js';
import type { Property } from '../../../analysis/flow/thing.js';
import type { Project } from '../../../analysis/project.js';
import { changedPathFrom } from '../../../analysis/scope.js';
import { excerpt, where } from '../../../analysis/source.js';
import { accessedName, isAccess } from '../../../analysis/syntax.js';
import type { Model } from '../../../schema-converters/data-model.js';
import { BaseModel } from '../../../schema-converters/sequelize/internals.js';

/** Sequelize calls these for every query, or for every value of a row. */
const CORE_STATICS = words('build bulkBuild scope unscoped getTableName runHooks');
const CORE_METHODS = words('get set getDataValue setDataValue changed where');

/** Where Sequelize keeps a model's definition. */
const MODEL_INSIDES = words(
  'options tableName rawAttributes tableAttributes primaryKeys primaryKeyAttribute _scope _schema',
);

/** What every query on a connection goes through. */
const CONNECTION_INSIDES = words('options config connectionManager dialect query queryInterface transaction');
const HARMLESS_OPTION = /\.(logging|benchmark|logQueryParameters|pool|retry)\b/;

/** A member of Sequelize's that nothing on a model works without, if the model has its own version of one. */
export function coreOverride({ behaviour: { statics, methods } }: Model): string | undefined {
  const isPrivate = (name: string, owner: object): boolean => name.startsWith('_') && name in owner;
  return (
    [...statics].find((name) => CORE_STATICS.has(name) || isPrivate(name, BaseModel)) ??
    [...methods].find((name) => CORE_METHODS.has(name) || isPrivate(name, BaseModel.prototype))
  );
}

const described = (changed: ts.Node | undefined | false): string | undefined =>
  changed ? `${excerpt(changed)} is changed at ${where(changed)}` : undefined;

/** Says so if an expression starts a path that is assigned or deleted. */
export const patchAt = (node: ts.Node): string | undefined => described(changedPathFrom(node));

/** Says so if a use of a model's property changes its definition, in a way that evaluation does not follow. */
export function modelPatch({ name = '', node }: Property): string | undefined {
  const isCore = CORE_STATICS.has(name) && !isTestPath(node.getSourceFile().fileName);
  return MODEL_INSIDES.has(name) || isCore ? patchAt(node) : undefined;
}

/** The same for the connection. A test's assignment is a spy. */
export function connectionPatch({ name = '', node }: Property): string | undefined {
  const changed = CONNECTION_INSIDES.has(name) && !isTestPath(node.getSourceFile().fileName) && changedPathFrom(node);
  return described(changed && !HARMLESS_OPTION.test(changed.getText()) && changed);
}

/** The same for the package, or with the `path` "Model" for its base class. */
export function libraryPatch(path: string, { name, node }: Property, models: Model[]): string | undefined {
  const changed = changedPathFrom(node);
  if (!changed || !isAccess(changed)) return undefined;
  const member = accessedName(changed) ?? '';
  if (path === '') return name === 'prototype' ? connectionPatch({ name: member, node }) : undefined;
  const [owner, kind] =
    name === 'prototype' ? [BaseModel.prototype, 'methods' as const] : [BaseModel, 'statics' as const];
  const isEvaluated = models.every(({ behaviour }) => behaviour[kind].has(member));
  return described(path === 'Model' && member in owner && !isEvaluated && changed);
}

/** The file that calls `moment.tz.setDefault`, if any does. Sequelize shares that package with the application. */
export const zoneSetter = remembering(
  ({ sources }: Project): string =>
    [...sources.values()].find(({ text }) => /\btz\.setDefault\(/.test(text))?.path ?? '',
);
