import path from 'node:path/posix';
import picomatch from 'picomatch';
import type { Options } from 'prettier';
import { ts } from 'ts-morph';
import { entry, lookUp, remembering } from './collections.js';
import { Evaluator } from './evaluate/evaluator.js';
import { isPrimitive, Obj, type Value } from './evaluate/values.js';
import type { Project } from './project.js';

type Config = Record<string, unknown>;

interface Override {
  files?: unknown;
  excludeFiles?: unknown;
  options?: Config;
}

const CONFIG_NAME = /^(\.prettierrc(\.(json5?|ya?ml|toml|[cm]?[jt]s))?|prettier\.config\.[cm]?[jt]s)$/;
const [COUNT, FLAG] = [/^[1-9]\d{0,2}$/, /^(true|false)$/];

/** The options that shape JavaScript, with the values that each takes. Plugins are code, and are never loaded. */
const KNOWN: Record<string, RegExp> = {
  printWidth: COUNT,
  tabWidth: COUNT,
  useTabs: FLAG,
  semi: FLAG,
  singleQuote: FLAG,
  jsxSingleQuote: FLAG,
  bracketSpacing: FLAG,
  bracketSameLine: FLAG,
  singleAttributePerLine: FLAG,
  quoteProps: /^(as-needed|consistent|preserve)$/,
  trailingComma: /^(all|es5|none)$/,
  arrowParens: /^(always|avoid)$/,
};

function knownOptions(config: Config | undefined): Options {
  const known = Object.entries(config ?? {}).flatMap(([name, given]) => {
    const text = typeof given === 'object' ? '' : String(given);
    return lookUp(KNOWN, name)?.test(text)
      ? [[name, COUNT.test(text) ? +text : FLAG.test(text) ? text === 'true' : text]]
      : [];
  });
  return Object.fromEntries(known) as Options;
}

function plain(value: Value, depth = 0): unknown {
  if (isPrimitive(value)) return value;
  if (depth > 4) return undefined;
  if (Array.isArray(value)) return value.map((item) => plain(item, depth + 1));
  const properties = value instanceof Obj ? [...value.properties] : [];
  return Object.fromEntries(properties.map(([key, part]) => [key, plain(part, depth + 1)]));
}

function readConfig(project: Project, file: string): Config {
  const module = project.sourceAt(file);
  if (module) {
    const exported = Object(plain(new Evaluator(project, {}).modules.moduleObject(module).get('exports'))) as Config;
    return Object(exported.default ?? exported) as Config;
  }
  const text = project.read(file) ?? '';
  if (text.trimStart().startsWith('{')) return Object(ts.parseConfigFileTextToJson(file, text).config) as Config;
  // YAML or TOML, of which the top-level settings are read.
  const settings = text.split(/^\[/m)[0]!.matchAll(/^\uFEFF?(\w+)\s*[:=]\s*['"]?([\w-]+)/gm);
  return Object.fromEntries([...settings].map(([, name, value]) => [name, value]));
}

const configsOf = remembering((project: Project) => ({
  files: project.paths.filter((file) => CONFIG_NAME.test(path.basename(file))),
  read: new Map<string, Config>(),
}));

/** The nearest config at or above a folder, with the folder that it is in. */
function nearestConfig(project: Project, folder: string): [Config, string] | undefined {
  const { files, read } = configsOf(project);
  const { prettier } = project.homeOf(`${folder}/file`) === folder ? project.manifest(folder) : {};
  if (prettier) return [Object(prettier) as Config, folder];
  const file = files.find((each) => path.dirname(each) === folder);
  if (file) return [entry(read, file, () => readConfig(project, file)), folder];
  return folder === '.' ? undefined : nearestConfig(project, path.dirname(folder));
}

/** The options with which the project's own Prettier lays a file out, if it has Prettier or a config for it. */
export function prettierOptionsOf(project: Project, file: string): Options | undefined {
  const version = project.versionOf('prettier', project.homeOf(file)) ?? project.versionOf('prettier');
  const [config, folder = '.'] = nearestConfig(project, path.dirname(file)) ?? [];
  if (!config && version === undefined) return undefined;
  const matches = (patterns: unknown): boolean =>
    [patterns]
      .flat()
      .some(
        (each) =>
          typeof each === 'string' &&
          each !== '' &&
          picomatch.isMatch(path.relative(folder, file), each, { dot: true, basename: !each.includes('/') }),
      );
  const overrides = (Array.isArray(config?.overrides) ? config.overrides.map(Object) : []) as Override[];
  const applying = overrides.filter(({ files, excludeFiles }) => matches(files) && !matches(excludeFiles));
  const major = Number(/\d+/.exec(version ?? '')?.[0] ?? 3);
  // Earlier releases had other defaults.
  const defaults: Options =
    major < 2 ? { trailingComma: 'none', arrowParens: 'avoid' } : major < 3 ? { trailingComma: 'es5' } : {};
  return Object.assign(
    defaults,
    knownOptions(config),
    ...applying.map(({ options }) => knownOptions(options)),
  ) as Options;
}
