import path from 'node:path';
import { lookUp, unique } from '../analysis/collections.js';
import { UsageError } from '../analysis/diagnostics.js';
import { isInside, relativePath } from '../analysis/files.js';
import type { Project } from '../analysis/project.js';
import { isProviderName } from '../schema-converters/sequelize/provider.js';
import { ACCEPTABLE } from '../transforms/reasons.js';
import type { Change } from './changes.js';
import type { Options } from './options.js';
import { ORIGIN_NAMES } from './origins.js';
import { readStored } from './stored.js';

export const CONFIG_FILE = 'orm-to-prisma.json';
const VERSION = 1;

type Remembered = Pick<
  Options,
  'from' | 'provider' | 'accept' | 'exclude' | 'camelCase' | 'implicitM2m' | 'introspected'
>;

const isText = (value: unknown): boolean => typeof value === 'string';
const isFlag = (value: unknown): boolean => typeof value === 'boolean';

/** Each option that is remembered, with a test of its value and the words for what passes. */
const KEYS: Record<keyof Remembered, [(value: unknown) => boolean, string]> = {
  from: [(value) => ORIGIN_NAMES.includes(value as never), `one of ${ORIGIN_NAMES.join(', ')}`],
  provider: [
    (value) => value === 'mongodb' || (isText(value) && isProviderName(value as string)),
    'a name that --provider takes',
  ],
  accept: [
    (value) => Array.isArray(value) && value.every((code) => ACCEPTABLE.includes(code)),
    `a list of ${ACCEPTABLE.join(', ')}`,
  ],
  exclude: [(value) => Array.isArray(value) && value.every(isText), 'a list of paths'],
  camelCase: [isFlag, 'true or false'],
  implicitM2m: [isFlag, 'true or false'],
  introspected: [isText, 'the path of a file'],
};

function readConfig(project: Project): Remembered {
  const stored = readStored(project, CONFIG_FILE, VERSION, 'bad-config');
  for (const [key, value] of Object.entries(stored?.values ?? {})) {
    const [passes, wanted] = lookUp(KEYS, key) ?? [];
    if (!passes) stored!.fail(`"${key}" is no option. There are ${Object.keys(KEYS).join(', ')}`, key);
    if (!passes!(value)) stored!.fail(`"${key}" must be ${wanted}`, key);
  }
  return stored?.values ?? {};
}

/** The options of this run over those that earlier runs have stored. A flag replaces its option; `--accept` and `--exclude` add. */
export function withRemembered(project: Project, given: Options): Options {
  const stored = readConfig(project);
  const excluded = given.exclude?.map((each) => relativePath(project.root, project.absolute(each)));
  const file = given.introspected && project.absolute(given.introspected);
  if (file && !isInside(project.root, file))
    throw new UsageError(
      `--introspected ${given.introspected} is outside the root. Later runs read it again, so keep it in the project`,
    );
  return {
    ...stored,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
    ...(file && { introspected: relativePath(project.root, path.resolve(file)) }),
    exclude: unique([...(stored.exclude ?? []), ...(excluded ?? [])]).sort(),
    accept: unique([...(stored.accept ?? []), ...(given.accept ?? [])]).sort(),
  };
}

/** Stores the chosen options. A project that has chosen none gets no file. */
export function configChanges(project: Project, options: Options): Change[] {
  const chosen = (from: Remembered): Remembered =>
    Object.fromEntries(
      (Object.keys(KEYS) as (keyof Remembered)[]).flatMap((key) =>
        [from[key]].flat().some(Boolean) ? [[key, Array.isArray(from[key]) ? from[key].toSorted() : from[key]]] : [],
      ),
    );
  if (JSON.stringify(chosen(options)) === JSON.stringify(chosen(readConfig(project)))) return [];
  const after = `${JSON.stringify({ version: VERSION, ...chosen(options) }, null, 2)}\n`;
  return [{ path: CONFIG_FILE, before: project.read(CONFIG_FILE), after, encoding: 'utf8' }];
}
