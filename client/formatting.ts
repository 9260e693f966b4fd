import type { Options } from 'prettier';
import * as babel from 'prettier/plugins/babel';
import * as estree from 'prettier/plugins/estree';
import { format } from 'prettier/standalone';
import { isTypeScriptPath } from '../analysis/files.js';
import { prettierOptionsOf } from '../analysis/prettier-config.js';
import type { Project } from '../analysis/project.js';
import type { Source } from '../analysis/source.js';
import type { Style } from '../analysis/style.js';
import type { Layout } from './layout.js';

const SHARED: Options = { plugins: [babel, estree], embeddedLanguageFormatting: 'off' };

const optionsLike = (style: Style): Options => ({
  singleQuote: style.quote === "'",
  semi: style.semicolons,
  useTabs: style.indent === '\t',
  tabWidth: style.indent === '\t' ? 4 : style.indent.length,
  trailingComma: style.trailingCommas ? 'all' : 'none',
  bracketSpacing: style.bracketSpacing,
  printWidth: style.width,
});

/** A generated module as the project's Prettier would have it, or else like the project's own code. */
export function formatted(text: string, layout: Layout): Promise<string> {
  const { style, prettier = optionsLike(style) } = layout;
  const endOfLine = style.lineEnd === '\n' ? 'lf' : 'crlf';
  return format(text, { ...SHARED, ...prettier, filepath: layout.path('client'), parser: 'babel-ts', endOfLine });
}

/**
 * The new text of a file, laid out so that the project's Prettier still accepts it. Only a file that Prettier would not
 * have changed before is touched, so nothing moves but the new code and what has to wrap around it.
 */
export async function keptFormatted(project: Project, { path, text }: Source, edited: string): Promise<string> {
  const own = edited === text ? undefined : prettierOptionsOf(project, path);
  if (!own) return edited;
  const options: Options = {
    ...SHARED,
    ...own,
    filepath: path,
    parser: isTypeScriptPath(path) ? 'babel-ts' : 'babel',
    endOfLine: 'auto',
  };
  try {
    return (await format(text, options)) === text ? await format(edited, options) : edited;
  } catch {
    // Its parser lacks some syntax of this file, which then keeps the layout that the edits gave it.
    return edited;
  }
}
