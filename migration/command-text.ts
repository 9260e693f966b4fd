export const shellWord = (text: string): string =>
  /^[\w./@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** The command that rewrites these files, from the root. */
export const rewriteCommand = (files: string[]): string =>
  ['orm-to-prisma rewrite', ...files.map((file) => shellWord(file.startsWith('-') ? `./${file}` : file))].join(' ');
