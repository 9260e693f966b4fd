import type { Options } from './options.js';

export const shellWord = (text: string): string =>
  /^[\w./@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** The command that rewrites these files, from the root. */
export const rewriteCommand = (files: string[]): string =>
  ['orm-to-prisma rewrite', ...files.map((file) => shellWord(file.startsWith('-') ? `./${file}` : file))].join(' ');

/** The flags that give these options to a later command. */
export function flagsOf({ from, provider, introspected, exclude, accept, camelCase, implicitM2m }: Options): string[] {
  const valued = Object.entries({ from, provider, introspected, exclude, accept }).flatMap(([name, values = []]) =>
    [values].flat().map((value) => `--${name} ${shellWord(value)}`),
  );
  return [...valued, ...(camelCase ? ['--camel-case'] : []), ...(implicitM2m ? ['--implicit-m2m'] : [])];
}
