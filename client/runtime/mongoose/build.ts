import { fill } from './documents.js';
import type { Shape, Values } from './shapes.js';
import { modifiedPaths, states } from './states.js';

/** A document that is not stored yet. A value that it refuses is only reported when it is saved. */
export function build(shape: Shape, values: unknown): Values {
  if (values != null && typeof values !== 'object') {
    const message = `Parameter "obj" to Document() must be an object, got "${String(values)}" (type ${typeof values})`;
    throw Object.defineProperty(new Error(message), 'name', { value: 'ObjectParameterError' });
  }
  return fill(shape, values, '', true);
}

/** A document and the objects inside it, each with the path that leads there. */
export function documentsIn(value: unknown, prefix = ''): [string, Values][] {
  if (Array.isArray(value)) return value.flatMap((item, index) => documentsIn(item, `${prefix}${index}.`));
  const state = states.get(value as object);
  const paths = Object.keys(state?.shape.fields ?? {}).filter(
    (path) => state!.shape.fields[path]!.type === 'Composite',
  );
  return state
    ? [[prefix, value as Values], ...paths.flatMap((path) => documentsIn(state.values[path], `${prefix}${path}.`))]
    : [];
}

/** Sets the times on the new and the changed ones among them. A bulk insert keeps an update time that it is given. */
export function stamp(value: unknown, isBulk = false): void {
  const now = new Date();
  for (const [, document] of documentsIn(value).reverse()) {
    const { shape, values, isNew } = states.get(document)!;
    const created = shape.createdAt && isNew ? (values[shape.createdAt] ??= now) : now;
    if (!shape.updatedAt || !(isNew || modifiedPaths(document).length > 0)) continue;
    values[shape.updatedAt] = isBulk ? (values[shape.updatedAt] ?? now) : created;
  }
}

/** The values that they have refused, by their whole paths. */
export function castErrorsIn(value: unknown, prefix = ''): Record<string, Error> {
  const entries = documentsIn(value, prefix).flatMap(([at, document]) => {
    const { errors, turns, prefix: own } = states.get(document)!;
    return Object.entries(errors).map(
      ([name, error]) =>
        [at + (error as Error & { path: string }).path.slice(own.length), error, turns[name]!] as const,
    );
  });
  return Object.fromEntries(entries.sort((a, b) => a[2] - b[2]));
}
