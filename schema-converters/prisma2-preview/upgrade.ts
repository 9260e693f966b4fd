import type { Diagnostic } from '../../analysis/diagnostics.js';
import type { EditedSchema } from '../prisma/edited-schema.js';
import { attributeOf, fieldsOf, textIn } from '../prisma/parse.js';
import { settingOf } from '../prisma/settings.js';
import { RelationUpgrade } from './relations.js';

const RENAMED_PROVIDERS = new Map([
  ['photonjs', 'prisma-client-js'],
  ['postgres', 'postgresql'],
]);

/** Brings the syntax of a preview-era schema up to date, and gives what the user should know. */
export function upgradePreviewSchema(schema: EditedSchema): Diagnostic[] {
  for (const block of schema.blocks) {
    const setting = settingOf(block, 'provider');
    const renamed = RENAMED_PROVIDERS.get(textIn(setting?.value) ?? '');
    if (renamed) schema.replace(setting!.number, `provider = "${renamed}"`);
    // These chose among several datasources.
    for (const flag of block.kind === 'datasource' ? [settingOf(block, 'default'), settingOf(block, 'enabled')] : [])
      if (flag?.value === 'true') schema.replace(flag.number, '');
  }
  const bareIds = schema.blocks
    .flatMap(fieldsOf)
    .filter((line) => line.words[1] === 'Int' && attributeOf(line, '@id') && !attributeOf(line, '@default'));
  return [
    ...new RelationUpgrade(schema).apply(),
    ...bareIds.map(({ number, words }) => ({
      code: 'id-default',
      file: schema.file,
      line: number,
      message: `${words[0]} has no default. If the database counts it up, add @default(autoincrement())`,
    })),
  ];
}
