import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { unique } from '../collections.js';
import { relativePath } from '../files.js';
import type { Project } from '../project.js';
import { partial, pure } from './builtins.js';
import { Native, truthOf, Obj, UNKNOWN, type Value } from './values.js';

/** Enough of `fs`, `path` and `url` for an index that scans its folder. `fs` sees only the project's file names. */
export function nodeModules(project: Project): Record<string, Value> {
  const paths = [...project.paths, ...[...project.links.keys()].filter((link) => project.sourceAt(link))].sort();
  const under = (folder: string): string[] => {
    const relative = relativePath(project.root, project.absolute(folder));
    const prefix = relative === '' ? '' : `${relative}/`;
    return paths.filter((file) => file.startsWith(prefix)).map((file) => file.slice(prefix.length));
  };
  const stat = (file: string): Obj =>
    partial({
      name: path.basename(file),
      isDirectory: pure(() => under(file).length > 0),
      isFile: pure(() => under(file).length === 0),
    });
  const readdir = new Native(({ args: [folder, options] }) => {
    if (typeof folder !== 'string') return UNKNOWN;
    const has = (name: string): boolean => options instanceof Obj && truthOf(options.get(name)) === true;
    const names = has('recursive') ? under(folder) : unique(under(folder).map((file) => file.split('/')[0]!));
    return has('withFileTypes') ? names.map((name) => stat(path.join(folder, name))) : names;
  });
  const promises = { readdir, stat: pure(stat) };
  return {
    fs: partial({ readdirSync: readdir, statSync: pure(stat), lstatSync: pure(stat), promises: partial(promises) }),
    'fs/promises': partial(promises),
    path: partial({
      sep: path.sep,
      join: pure(path.join),
      basename: pure(path.basename),
      dirname: pure(path.dirname),
      extname: pure(path.extname),
      normalize: pure(path.normalize),
      parse: pure((file: string) => new Obj({ ...path.parse(file) })),
      resolve: pure((...parts: string[]) => path.resolve(project.root, ...parts)),
    }),
    url: partial({
      fileURLToPath: pure(fileURLToPath),
      pathToFileURL: pure((file: string) => partial({ href: pathToFileURL(project.absolute(file)).href })),
    }),
  };
}
