import path from 'node:path/posix';
import { MigrationError, type Diagnostic } from '../../analysis/diagnostics.js';
import { hasConnectionPassword } from '../../analysis/secrets.js';
import { literal } from '../../client/prisma-7.js';
import { variable } from '../../client/upgrade/modules.js';
import { PROVIDERS } from '../../schema-converters/data-model.js';
import type { EditedSchema } from '../../schema-converters/prisma/edited-schema.js';
import { argumentsOf, textIn, type Block } from '../../schema-converters/prisma/parse.js';
import { providerOf, settingOf } from '../../schema-converters/prisma/settings.js';
import type { Report } from '../report.js';

/** The datasource of a user's schema. Prisma 7 wants its URLs in the config. */
export class Datasource {
  readonly provider: Report['provider'];
  /** The code for each URL, as a module in the home folder would say it. */
  readonly urls = new Map<string, string>();
  private readonly block: Block;

  constructor(
    private readonly schema: EditedSchema,
    private readonly home: string,
  ) {
    const block = schema.blocks.find(({ kind }) => kind === 'datasource');
    const name = providerOf(schema.blocks)?.replace(/^postgres$/, 'postgresql');
    const provider = [...PROVIDERS, 'mongodb' as const].find((each) => each === name);
    if (!block || !provider)
      throw new MigrationError(
        'unsupported-provider',
        `the provider must be one of ${PROVIDERS.join(', ')} and mongodb.`,
        { file: schema.file, line: block?.number ?? 1 },
      );
    [this.block, this.provider] = [block, provider];
  }

  /** Takes the URLs out of the schema. */
  moveUrls(): Diagnostic[] {
    return ['url', 'directUrl', 'shadowDatabaseUrl'].flatMap((key) => {
      const setting = settingOf(this.block, key);
      if (!setting) return [];
      const location = { file: this.schema.file, line: setting.number };
      if (hasConnectionPassword(setting.value))
        throw new MigrationError(
          'password',
          `this URL has a password, which would be copied. Nothing was written. Put it in the environment, and write env("DATABASE_URL") here.`,
          location,
        );
      const name = setting.value.startsWith('env') ? textIn(argumentsOf(setting.value)['']) : undefined;
      this.urls.set(key, name === undefined ? literal(this.rebased(textIn(setting.value) ?? '')) : variable(name));
      this.schema.replace(setting.number, '');
      const message =
        'a relative path in this URL is now read from the folder of the config, not from that of the schema';
      return this.provider === 'sqlite' && name !== undefined ? { code: 'database-url', ...location, message } : [];
    });
  }

  /** The command line connects directly, where the client may go through a pool. */
  get configUrls(): Record<string, string> {
    const shadow = this.urls.get('shadowDatabaseUrl');
    return {
      url: this.urls.get('directUrl') ?? this.urls.get('url') ?? variable('DATABASE_URL'),
      ...(shadow && { shadowDatabaseUrl: shadow }),
    };
  }

  /** The path of an SQLite file was relative to the schema. */
  private rebased(url: string): string {
    const [, file] = /^(?:file|sqlite):([^/].*)$/.exec(url) ?? [];
    return file === undefined
      ? url
      : `file:./${path.relative(this.home, path.join(path.dirname(this.schema.file), file))}`;
  }
}
