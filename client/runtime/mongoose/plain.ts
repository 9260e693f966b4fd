import { models, mongooseVersion } from './models.js';
import { isPlainObject, mapValues, type Conversion, type Field, type Own, type Shape, type Values } from './shapes.js';
import { states } from './states.js';

export function virtualsOf(shape: Shape): Record<string, Own> {
  function id(this: Values): unknown {
    return this._id == null ? null : String(this._id);
  }
  return { ...shape.virtuals, ...(shape.id !== false && { id }) };
}

/**
 * A copy that is made of plain objects. `lean` has only what is stored; the others leave out empty objects. `stored`
 * keeps a populated document as it is. The `given` options hold at every level.
 */
export function toPlain(
  value: unknown,
  mode: 'toJSON' | 'toObject' | 'stored' | 'lean',
  inherited: Conversion = {},
  given: Conversion = {},
): unknown {
  const state = states.get(value as object);
  const isOwn = mode === 'toJSON' || mode === 'toObject';
  const own = (isOwn && state?.shape[mode]) || {};
  const getters = given.getters ?? inherited.getters ?? own.getters;
  const virtuals = given.virtuals ?? own.virtuals ?? inherited.virtuals ?? getters;
  // Since Mongoose 8, `getters` reaches the documents inside any other, and `virtuals` those inside a subdocument.
  const passed =
    !state || state.shape.nested
      ? inherited
      : mongooseVersion > 7
        ? { getters, virtuals: state.shape.name ? undefined : own.virtuals }
        : {};
  const copy = (part: unknown): unknown => {
    const inner = states.get(part as object)?.shape;
    if (isOwn && inner?.methods?.[mode]) return inner.methods[mode].call(part);
    return inner?.name && mode === 'stored' ? part : toPlain(part, mode, passed, given);
  };
  if (Array.isArray(value)) return value.map(copy);
  // Only with maps.
  if (value instanceof Map) return mode === 'toObject' ? new Map(value) : mapValues(Object.fromEntries(value), copy);
  if (!state) return isPlainObject(value) ? mapValues(value, copy) : value;
  const { shape, defaulted, values } = state;
  const result: Values = mapValues(state.strays ?? {}, copy);
  for (const [path, field] of Object.entries(shape.fields)) {
    if (values[path] === undefined || (mode === 'lean' && defaulted.includes(path))) continue;
    const plain =
      mode !== 'lean' && dropsEmpty(shape, field)
        ? minimized(copy(values[path]), field.type === 'Mixed')
        : copy(values[path]);
    if (plain !== undefined) result[path] = plain;
  }
  for (const [path, field] of getters ? Object.entries(shape.fields) : [])
    if (field.get && (state.isNew || path in state.stored)) result[path] = (value as Values)[path];
  for (const name of virtuals || mode === 'lean' ? Object.keys(shape.joins ?? {}) : [])
    if (name in values) result[name] = copy(values[name]);
  for (const name of virtuals ? Object.keys(virtualsOf(shape)) : []) result[name] = (value as Values)[name];
  const transformed = own.transform?.(value, result, {});
  return transformed === undefined ? result : transformed;
}

/** Whether an empty object in a field is neither stored nor shown. */
export function dropsEmpty(shape: Shape, { type, of }: Field): boolean {
  return (
    shape.minimize !== false &&
    (type === 'Mixed' || (type === 'Composite' && (mongooseVersion > 5 || !!models[of!]!.nested)))
  );
}

export function minimized(value: unknown, deep: boolean): unknown {
  if (!isPlainObject(value)) return value;
  const parts = Object.entries(deep ? mapValues(value, (part) => minimized(part, true)) : value);
  const filled = parts.filter(([, part]) => part !== undefined);
  return filled.length > 0 ? Object.fromEntries(filled) : undefined;
}
