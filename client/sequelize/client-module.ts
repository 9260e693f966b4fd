import type { DataModel, Model, MysqlSettings, Provider } from '../../schema-converters/data-model.js';
import { hasCode } from '../../schema-converters/model-code.js';
import { lowerFirst } from '../../schema-converters/names.js';
import { staticsName } from '../../schema-converters/sequelize/carry.js';
import type { Layout } from '../layout.js';
import { extensionNames } from './extensions.js';
import { sequelizeRuntime } from './runtime.js';
import { moduleText } from '../module-text.js';
import { ADAPTER_PACKAGES } from '../prisma-7.js';

const PASSWORD_WITHOUT_TLS = `// As before, MySQL 8 gets the password under a key that nothing verifies. With TLS this is not needed.
  allowPublicKeyRetrieval: 'true',`;

function mysqlAdapter({ fetchesPublicKey, timezone, wholeSeconds }: MysqlSettings): string {
  const offset = (Number(timezone.slice(1, 3)) * 60 + Number(timezone.slice(4))) * (timezone.startsWith('-') ? -1 : 1);
  return `
import { PrismaMariaDb } from '${ADAPTER_PACKAGES.mysql}';

/** As with Sequelize, an update counts only the rows that it changed, and idle connections do not keep a script alive. */
const settings = {
  foundRows: 'false', timezone: '${timezone}', minimumIdle: '0', idleTimeout: '5',
  ${fetchesPublicKey ? PASSWORD_WITHOUT_TLS : ''}
};

const adapter: Adapter = {
  provider: 'mysql',
  adapterName: '${ADAPTER_PACKAGES.mysql}',
  // Made at the first query, so that a .env file may be loaded after this module.
  connect: async () => withSequelizeValues(
    await new PrismaMariaDb(withSettings(databaseUrl(), settings), { useTextProtocol: true }).connect(),
    { offset: ${offset}, wholeSeconds: ${wholeSeconds} },
  ),
};`;
}

const ADAPTERS: Partial<Record<Provider, string>> = {
  sqlserver: `
import { PrismaMssql } from '${ADAPTER_PACKAGES.sqlserver}';

const adapter: Adapter = {
  provider: 'sqlserver',
  adapterName: '${ADAPTER_PACKAGES.sqlserver}',
  // Made at the first query, so that a .env file may be loaded after this module.
  connect: () => new PrismaMssql(databaseUrl()).connect(),
};`,
  postgresql: `
import { PrismaPg } from '${ADAPTER_PACKAGES.postgresql}';

const adapter = new PrismaPg({
  // Read at the first query, so that a .env file may be loaded after this module.
  get connectionString() { return databaseUrl(); },
  // The adapter takes every time to be in UTC.
  options: '-c timezone=UTC',
  allowExitOnIdle: true,
});`,
  sqlite: `
import { PrismaBetterSqlite3 } from '${ADAPTER_PACKAGES.sqlite}';

const adapter: Adapter = {
  provider: 'sqlite',
  adapterName: '${ADAPTER_PACKAGES.sqlite}',
  connect: () => withOwnTransactions(async () => withSequelizeDates(await new PrismaBetterSqlite3({ url: databaseUrl(), timeout: 0 }).connect())),
};`,
};

/** An ES module may be loaded while the model's file still waits for it, so it looks each static up when that is called. */
function staticsCode(model: Model, layout: Layout): string {
  const name = staticsName(model);
  const calls = [...model.code.statics.keys()].map((key) => `${key}: (...given) => ${name}.${key}(...given)`);
  return `${lowerFirst(model.name)}: ${layout.modules ? `{ ${calls.join(', ')} }` : name}`;
}

export function clientModule(dataModel: DataModel, layout: Layout): Promise<string> {
  const { provider, models, mysql } = dataModel;
  const library = sequelizeRuntime(dataModel);
  const file = layout.path('client');
  const owners = models.filter(({ code }) => hasCode(code) && code.statics.size > 0);
  const statics = owners.map((model) => staticsCode(model, layout)).join(', ');
  // The helpers read the models' files as they load, so those must not be the first to ask for them.
  const loadsHelpers = layout.modules && owners.some(({ code }) => code.imports.some(({ from }) => from === 'helpers'));
  library.add(`import { PrismaClient } from '@prisma/client';

    /** A declaration file could not spell out the adapter's own class. */
    type Adapter = NonNullable<Prisma.PrismaClientOptions['adapter']>;
${mysql ? mysqlAdapter(mysql) : ADAPTERS[provider]}

/** A transaction has no time limit, and waits a minute for a connection. */
    const transactionOptions = { timeout: 2 ** 31 - 1, maxWait: 60000 };

    const prisma = new PrismaClient({ adapter, transactionOptions }).$extends(likeSequelize)${mysql ? '.$extends(strictWrites)' : ''}${statics && `.$extends({ model: { ${statics} } })`};`);
  for (const model of owners)
    library.importFrom(layout.specifierOf(layout.modelPath(model.name), file), [staticsName(model)]);
  library.importFrom(layout.specifier('extensions', file), extensionNames(provider));
  return moduleText(
    library,
    ['prisma'],
    layout,
    [],
    loadsHelpers ? `import '${layout.specifier('helpers', file)}';` : '',
  );
}
