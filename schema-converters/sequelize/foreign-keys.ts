import { reachable } from '../../analysis/collections.js';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import type { ForeignKey, Model, Provider } from '../data-model.js';

type Event = 'onDelete' | 'onUpdate';

/** The models that a change of this one's rows is passed on to, by these keys. */
function reached(model: Model, keys: ForeignKey[]): Set<Model> {
  return reachable([model], (each) => keys.flatMap((key) => (key.target === each ? key.model : [])));
}

/** SQL Server lets a change reach a table by one path only, and never come back. */
function secondPaths(models: Model[]): ForeignKey[] {
  const kept: ForeignKey[] = [];
  return models
    .flatMap(({ foreignKeys }) => foreignKeys)
    .filter((key) => {
      if (key.onDelete === 'NoAction' && key.onUpdate === 'NoAction') return false;
      const below = reached(key.model, kept);
      const above = models.map((model) => reached(model, kept)).filter((each) => each.has(key.target));
      return above.some((each) => [...each].some((model) => below.has(model))) || !kept.push(key);
    });
}

/** Gives the foreign keys the names and actions that MySQL and SQL Server would have. */
export function fitForeignKeys(models: Model[], provider: Provider, diagnostics: Diagnostic[]): void {
  if (provider !== 'mysql' && provider !== 'sqlserver') return;
  const drop = (key: ForeignKey, events: Event[], why: string): void => {
    for (const event of events) key[event] = 'NoAction';
    const message = `${key.model.originalName}.${key.field.name} gets NoAction: ${why}`;
    diagnostics.push({ code: 'action-changed', ...key.model.location, message });
  };
  for (const model of models)
    for (const [index, key] of model.foreignKeys.entries()) {
      key.name = provider === 'mysql' ? `${model.table}_ibfk_${index + 1}` : '';
      for (const event of ['onDelete', 'onUpdate'] as const) {
        if (key[event] === 'SetNull' && !key.field.nullable) drop(key, [event], 'it cannot be set to null');
        if (key[event] === 'Restrict' && provider === 'sqlserver') key[event] = 'NoAction';
      }
      // Sequelize writes no action for an update there.
      if (provider === 'sqlserver') key.onUpdate = 'NoAction';
    }
  for (const key of provider === 'sqlserver' ? secondPaths(models) : [])
    drop(key, ['onDelete'], 'SQL Server takes no cycle of cascades, and no second path for one');
}
