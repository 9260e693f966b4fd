import {
  clientModels,
  fieldOf,
  keysOf,
  prismaName,
  updateTimeOf,
  type DataModel,
  type Field,
  type Model,
  type Provider,
} from '../../schema-converters/data-model.js';
import { lowerFirst } from '../../schema-converters/names.js';
import { isIgnored } from '../../schema-converters/prisma/print.js';
import type { Layout } from '../layout.js';
import { sequelizeRuntime } from './runtime.js';
import { moduleText } from '../module-text.js';
import { oldNames } from './renames.js';

const text = (value: unknown): string => JSON.stringify(value);

/** The function that turns what Prisma reads from a column into what Sequelize gave, where the two differ. */
export function readerOf(field: Field, provider: Provider): string | undefined {
  switch (field.kind) {
    case 'bigint':
      return provider === 'sqlite' ? 'Number' : provider === 'mysql' ? 'numberIfSafe' : '(value) => value.toString()';
    case 'decimal':
      return field.readAsNumber ? '(value) => value.toNumber()' : `(value) => value.toFixed(${field.scale ?? ''})`;
    case 'day':
      return field.isDayText ? undefined : 'dayText';
    case 'time':
      return 'timeText';
    case 'bytes':
      return '(value) => Buffer.from(value)';
    case 'enum': {
      const { values } = field.enum!;
      if (values.every(({ name, value }) => name === value)) return undefined;
      return `(name) => (({ ${values.map(({ name, value }) => `${name}: ${text(value)}`).join(', ')} }) as const)[name]`;
    }
    default:
      return undefined;
  }
}

function resultFields(model: Model, { provider }: DataModel): string[] {
  return model.fields.flatMap((field) => {
    const reader = readerOf(field, provider);
    if (!reader) return [];
    const name = prismaName(field);
    const value = field.list ? `row.${name}.map(${reader})` : `unlessNull(row.${name}, ${reader})`;
    return `${name}: { needs: { ${name}: true }, compute: (row) => ${value} }`;
  });
}

function uniqueKeys(model: Model, provider: Provider): string {
  const keys = keysOf(model).map(({ name, fields, message, isNamed }) => {
    const columns = fields
      .map((field) => fieldOf(model, field)!)
      .map((field) => `${prismaName(field)}: ${text(field.column)}`);
    return `{ name: ${text(name)}, columns: { ${columns.join(', ')} }${message ? `, message: ${text(message)}` : ''}${isNamed && provider === 'mysql' ? ', isNamed: true' : ''} }`;
  });
  return `${model.name}: [${keys.join(', ')}]`;
}

const ADAPTER_PARTS: Partial<Record<Provider, string[]>> = {
  sqlite: ['withOwnTransactions', 'withSequelizeDates'],
  mysql: ['withSequelizeValues', 'withSettings', 'NUMBER_MARK', 'strictWrites'],
};

export const extensionNames = (provider: Provider): string[] => ['likeSequelize', ...(ADAPTER_PARTS[provider] ?? [])];

/** The extensions that make Prisma Client answer as Sequelize did, and whatever else the client module imports. */
export function extensionsModule(dataModel: DataModel, layout: Layout): Promise<string> {
  const models = clientModels(dataModel).filter((model) => !isIgnored(model));
  const results = models.flatMap((model) => {
    const fields = resultFields(model, dataModel);
    return fields.length > 0 ? `${lowerFirst(model.name)}: {\n${fields.join(',\n')} }` : [];
  });
  const stamps = models.flatMap((model) => {
    const field = updateTimeOf(model);
    return field && model.behaviour.softDeletes ? `${model.name}: ${text(prismaName(field))}` : [];
  });
  const args = stamps.length > 0 ? 'withUpdateTime({ model, operation }, args, updateTimes)' : 'args';
  const renamed = models.filter(({ fields }) => fields.some((field) => field.prismaName));
  const catches = [
    renamed.length > 0 ? '.catch((error) => withOldField(error, model, oldFields))' : '',
    dataModel.models.some(({ implicit }) => implicit)
      ? ".catch((error) => asLinkError(error, args as Operation['args']))"
      : '',
  ];
  const library = sequelizeRuntime(dataModel);
  library.add(`
    import { Prisma } from '@prisma/client';

    const uniqueKeys: Record<string, UniqueKey[]> = {\n${models.map((model) => uniqueKeys(model, dataModel.provider)).join(',\n')} };

    const oldFields = { ${renamed.map(({ name, fields }) => `${name}: ${oldNames(fields)}`).join(', ')} };

    const updateTimes = { ${stamps.join(', ')} };

/** Keeps the errors${results.length > 0 ? ' and the column values' : ''} that the application knows from Sequelize. */
const likeSequelize = Prisma.defineExtension({
      query: {
$allOperations: ({ model = '', operation, args, query }) =>
          runQuery({ model, operation, args: args as Operation['args'] }, () => query(${args}), uniqueKeys)${catches.join('')},
      },
      ${results.length > 0 ? `result: {\n${results.join(',\n')} },` : ''}
    });

    const strictWrites = Prisma.defineExtension((client) => client.$extends({
      query: {
        $allOperations: ({ operation, args, query }) =>
          refuseMarked(client, operation, args as Operation['args']).then(() => query(args)),
      },
    }));`);
  return moduleText(library, extensionNames(dataModel.provider), layout);
}
