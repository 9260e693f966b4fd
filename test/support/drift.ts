import fs from 'node:fs';
import { createRequire } from 'node:module';
import { PrismaPg } from '@prisma/adapter-pg';
import { bindMigrationAwareSqlAdapterFactory, ColumnTypeEnum } from '@prisma/driver-adapter-utils';

// Prisma's schema engine as WebAssembly, which needs no download. Neither it nor the adapter's insides have types.

interface Engine {
  diff(request: object): Promise<{ stdout?: string }>;
  introspect(request: object): Promise<{ schema: { files: { content: string }[] } }>;
}

interface Bindings {
  __wbg_set_wasm(exports: object): void;
  SchemaEngine: { new: (options: object, log: () => void, adapter: object) => Promise<Engine> };
}

interface Connection {
  performIO(query: object): Promise<{ fields?: { dataTypeID: number }[] }>;
  queryRaw(query: object): Promise<{ columnTypes: number[] }>;
  dispose(): Promise<void>;
}

declare const WebAssembly: {
  Module: new (bytes: Buffer) => object;
  Instance: new (module: object, imports: object) => { exports: { __wbindgen_start?(): void } };
};

const BINDINGS = '@prisma/schema-engine-wasm/schema_engine_bg';
const [CATALOG_CHAR, TEXT] = [18, 25];

let loaded: Promise<Bindings> | undefined;

async function load(): Promise<Bindings> {
  const bindings = (await import(BINDINGS)) as Bindings;
  const bytes = fs.readFileSync(
    createRequire(import.meta.url)
      .resolve(BINDINGS)
      .replace(/\.js$/, '.wasm'),
  );
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { './schema_engine_bg.js': bindings });
  bindings.__wbg_set_wasm(exports);
  exports.__wbindgen_start?.();
  return bindings;
}

/** The adapter refuses the one-byte `"char"` type of PostgreSQL's catalog, which the engine reads. */
function acceptCatalogChars(connection: Connection): void {
  const [performIO, queryRaw] = [connection.performIO.bind(connection), connection.queryRaw.bind(connection)];
  const charColumns = new WeakMap<object, boolean[]>();
  connection.performIO = async (query) => {
    const result = await performIO(query);
    const fields = result.fields ?? [];
    charColumns.set(
      query,
      fields.map(({ dataTypeID }) => dataTypeID === CATALOG_CHAR),
    );
    for (const field of fields) if (field.dataTypeID === CATALOG_CHAR) field.dataTypeID = TEXT;
    return result;
  };
  connection.queryRaw = async (query) => {
    const result = await queryRaw(query);
    return {
      ...result,
      columnTypes: result.columnTypes.map((type, index) =>
        charColumns.get(query)?.[index] ? ColumnTypeEnum.Character : type,
      ),
    };
  };
}

async function withEngine<T>(
  url: string,
  schema: string,
  use: (engine: Engine, files: object[]) => Promise<T>,
): Promise<T> {
  const factory = new PrismaPg({ connectionString: url });
  const connect = factory.connect.bind(factory);
  const connections: Connection[] = [];
  factory.connect = async () => {
    const adapter = await connect();
    connections.push(adapter as unknown as Connection);
    acceptCatalogChars(connections.at(-1)!);
    return adapter;
  };
  const { SchemaEngine } = await (loaded ??= load());
  const engine = await SchemaEngine.new(
    { datamodels: [['schema.prisma', schema]] },
    () => {},
    bindMigrationAwareSqlAdapterFactory(factory),
  );
  const result = await use(engine, [{ path: 'schema.prisma', content: schema }]);
  await Promise.all(connections.map((connection) => connection.dispose()));
  return result;
}

/** What `prisma migrate diff` writes. By default, the SQL that would bring a database in line with a schema. */
export function migrationSql(
  url: string,
  schema: string,
  from = 'schemaDatasource',
  to = 'schemaDatamodel',
): Promise<string> {
  return withEngine(url, schema, async (engine, files) => {
    const side = (tag: string): object => ({ tag, files, configDir: '.' });
    const filters = { externalTables: [], externalEnums: [] };
    return (await engine.diff({ from: side(from), to: side(to), script: true, exitCode: false, filters })).stdout ?? '';
  });
}

/** What `prisma db pull` writes. */
export function pull(url: string): Promise<string> {
  return withEngine(url, 'datasource db {\n  provider = "postgresql"\n}', async (engine, files) => {
    const request = {
      schema: { files },
      baseDirectoryPath: '.',
      force: false,
      compositeTypeDepth: 0,
      namespaces: null,
    };
    return (await engine.introspect(request)).schema.files[0]!.content;
  });
}

/** The drift of a database from a schema, less the defaults that the schema would add. */
export async function driftBeyondDefaults(url: string, schema: string): Promise<string> {
  return (await migrationSql(url, schema))
    .replace(/^--.*$/gm, '')
    .replace(/ALTER COLUMN "[^"]+" SET DEFAULT CURRENT_TIMESTAMP,?\s*/g, '')
    .replace(/ALTER TABLE (?:"[^"]+"\.?)+ ;/g, '')
    .trim();
}
