import { keyFields, type Field, type Model } from '../../schema-converters/data-model.js';
import { gapIn, hasRowCode, type RowEvent } from '../../schema-converters/model-code.js';
import { lowerFirst } from '../../schema-converters/names.js';
import { keyCode } from '../../schema-converters/sequelize/carrier.js';
import { behaviourName, rowTypeName } from '../../schema-converters/sequelize/carry.js';

/** The helpers that run a model's own code. `rows` turns a result into rows of the model. */
export type RowRole = RowEvent | 'rows' | 'update' | 'softDestroy';

/** Gives the name of the declaration under a key. Its text is asked for once every name is known. */
export type DeclareLater = (key: string, name: string, value: () => string, type?: string) => string;

function initialValue({ default: given, timestamp, startsNull }: Field, isKey: boolean): string | undefined {
  if (timestamp) return undefined;
  if (given?.kind === 'value') return JSON.stringify(given.given);
  if (given?.kind === 'uuid') return '() => randomUUID()';
  if (given?.kind === 'now') return '() => new Date()';
  return startsNull || (isKey && (given?.kind ?? 'autoincrement') === 'autoincrement') ? 'null' : undefined;
}

/** The rows that may be included in a model's, by name: those of its associations, and its join rows. */
function relatedTo(model: Model, models: Model[]): Map<string, Model> {
  const joins = models.flatMap(({ associations }) =>
    associations.flatMap(({ target, through }) =>
      target === model && through && !through.model.implicit ? through.model : [],
    ),
  );
  return new Map([
    ...joins.map((join) => [join.originalName, join] as const),
    ...model.associations.flatMap(({ name, target, relation }) => (relation ? [[name, target] as const] : [])),
  ]);
}

/**
 * Declares the helpers of one model. One that would miss a part of the model's code is not declared, so that a call
 * which was converted before that part was added stops the next run.
 */
export function declareRowHelpers(
  model: Model,
  models: Model[],
  declare: DeclareLater,
  nameOf: (key: string) => string | undefined,
): void {
  const { name, code, behaviour } = model;
  if (code.gap) return;
  const initial = model.fields.flatMap((field) => {
    const value = initialValue(field, keyFields(model).includes(field));
    return value === undefined ? [] : `${field.name}: ${value}`;
  });
  const text = (): string => {
    const related = [...relatedTo(model, models)].flatMap(([key, target]) =>
      target.code.gap ? [] : `${keyCode(key)}: ${nameOf(`model ${target.name}`)}`,
    );
    const parts = [
      hasRowCode(code) && `...(${behaviourName(model)} as object)`,
      `table: ${nameOf(`table ${name}`)}`,
      (behaviour.validatesRows || behaviour.validatedFields.size > 0) && 'check: runValidators',
      initial.length > 0 && `initial: { ${initial.join(', ')} }`,
      related.length > 0 && `related: () => ({ ${related.join(', ')} })`,
    ];
    return `{ ${parts.filter(Boolean).join(', ')} }`;
  };
  const own = declare(`model ${name}`, `${lowerFirst(name)}Model`, text, 'RowModel');
  const [row, created, changes] = [
    rowTypeName(model),
    `Prisma.${name}CreateManyInput`,
    `Prisma.${name}UncheckedUpdateManyInput`,
  ];
  const writes = `writes: Writes<${created}, ${changes}>`;
  const onRow = (parameters: string, body: string): string =>
    `<Row extends object>(row: Row, ${parameters}) => ${body}`;
  const helpers: [RowRole, RowEvent, string, string][] = [
    ['build', 'build', `build${name}`, `(values?: unknown) => buildRow(${own}, values) as unknown as ${row}`],
    [
      'create',
      'create',
      `create${name}`,
      `(values: unknown, create: Write<${created}>) => createModelRow<${row}, ${created}>(${own}, values, create)`,
    ],
    ['createMany', 'createMany', `built${name}DataList`, `(list: unknown) => builtRows<${created}>(${own}, list)`],
    ['save', 'save', `save${name}`, onRow(writes, 'saveModelRow(valuesOf(row), writes)')],
    [
      'update',
      'save',
      `update${name}`,
      onRow(`values: unknown, ${writes}`, 'updateModelRow(valuesOf(row), values, writes)'),
    ],
    [
      'updateMany',
      'updateMany',
      `update${name}Rows`,
      `<Result,>(values: unknown, write: (data: ${changes}) => PromiseLike<Result>) => updateModelRows(${own}, values, write)`,
    ],
    [
      'destroy',
      'destroy',
      `destroy${name}`,
      '(row: object, remove: () => PromiseLike<unknown>) => destroyModelRow(valuesOf(row), remove)',
    ],
    ['softDestroy', 'destroy', `softDestroy${name}`, onRow(writes, "markModelRow(valuesOf(row), 'Destroy', writes)")],
    ['restore', 'restore', `restore${name}`, onRow(writes, "markModelRow(valuesOf(row), 'Restore', writes)")],
  ];
  declare(
    `rows of ${name}`,
    `as${name}`,
    () => `<Result,>(result: Result) => modelRows<${row}, Result>(${own}, result)`,
  );
  for (const [role, event, helper, value] of helpers)
    if (!gapIn(code, event, behaviour.softDeletes)) declare(`${role} of ${name}`, helper, () => value);
}
