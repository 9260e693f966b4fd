import { leave } from '../../reasons.js';
import type { Selection } from '../../query.js';
import type { Context } from './context.js';
import type { Options } from './options.js';

/** For a call that has no rule where the connection makes rows raw. */
export function requireInstances({ readsRaw, differs }: Context): void {
  if (readsRaw) differs('connection-options', `the connection ${readsRaw} sets query.raw`);
}

/** Whether a finder gives plain values, by its own option or the connection's. */
export function isRaw(options: Options, context: Context): boolean | undefined {
  const own = options.flag('raw');
  if (own !== undefined || context.readsRaw === 'always') return own ?? true;
  requireInstances(context);
  return undefined;
}

/** The keys under which raw rows have booleans as the numbers that are stored. Leaves a site whose values differ more. */
export function numberedIn({ model, fields, includes }: Selection, { provider }: Context): string[] {
  if (includes.length > 0) leave('unknown-option', '`raw` flattens the included rows');
  const all = fields ?? model.fields.map((field) => ({ field, as: field.name }));
  const text = provider === 'sqlite' && all.find(({ field }) => field.kind === 'date' || field.kind === 'json');
  if (text) leave('unknown-option', `on SQLite, \`raw\` gives ${text.as} as the text that is stored`);
  return provider === 'postgresql' ? [] : all.flatMap(({ field, as }) => (field.kind === 'boolean' ? as : []));
}
