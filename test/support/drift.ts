import fs from 'node:fs';
import { createRequire } from 'node:module';
import { PrismaPg } from '@prisma/adapter-pg';
import { bindMigrationAwareSqlAdapterFactory, ColumnTypeEnum } from '@prisma/driver-adapter-utils';

// Prisma's schema engine as WebAssembly, which needs no download. Neither it nor the adapter's insides have types.

interface Engine {
  diff(request: object): Promise<{ stdout?: string }>;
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

/** The SQL that would bring a database in line with a schema, less the defaults that it would add. */
export async function driftBeyondDefaults(url: string, schema: string): Promise<string> {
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
  const files = [{ path: 'schema.prisma', content: schema }];
  const { stdout = '' } = await engine.diff({
    from: { tag: 'schemaDatasource', files, configDir: '.' },
    to: { tag: 'schemaDatamodel', files },
    script: true,
    exitCode: false,
    filters: { externalTables: [], externalEnums: [] },
  });
  await Promise.all(connections.map((connection) => connection.dispose()));
  return stdout
    .replace(/^--.*$/gm, '')
    .replace(/ALTER COLUMN "[^"]+" SET DEFAULT CURRENT_TIMESTAMP,?\s*/g, '')
    .replace(/ALTER TABLE (?:"[^"]+"\.?)+ ;/g, '')
    .trim();
}
