import path from 'node:path/posix';
import { unique } from '../analysis/collections.js';
import type { GeneratedImport, Statement } from '../analysis/portable-code.js';
import { upperFirst } from '../schema-converters/names.js';
import type { Layout } from './layout.js';

/** One name in the braces of an import or of a `require`. */
export const importItem = (name: string, local: string, modules: boolean): string =>
  name === local ? name : `${name}${modules ? ' as' : ':'} ${local}`;

/** A statement that takes these items from a module, without its semicolon. `from` is code. */
export const importLine = (items: string[], from: string, modules: boolean): string =>
  modules ? `import { ${items.join(', ')} } from ${from}` : `const { ${items.join(', ')} } = require(${from})`;

/** The names that a generated export may go by in a file, the best first. */
export const localNames = ({ from, name }: Pick<GeneratedImport, 'from' | 'name'>): string[] => [
  name,
  from === 'client' ? 'prismaClient' : `prisma${upperFirst(name)}`,
];

/** The statements by which a generated file takes these names from the client and the helpers. */
export function importStatements(imports: GeneratedImport[], layout: Layout, file: string): string[] {
  return (['client', 'helpers'] as const).flatMap((from) => {
    const items = imports
      .filter((each) => each.from === from)
      .map(({ name, local, isType }) => (isType ? 'type ' : '') + importItem(name, local, layout.modules));
    const specifier = JSON.stringify(layout.specifier(from, file));
    return items.length > 0 ? `${importLine(unique(items).sort(), specifier, layout.modules)};` : [];
  });
}

/** The statements that the code copied into a model's file needs above it. */
export function openingOf(file: string, imports: GeneratedImport[], preamble: Statement[], layout: Layout): string[] {
  const copied = preamble.map(({ before, module, isLocal, after = '' }) => {
    const specifier = isLocal ? path.relative(path.dirname(file), module!).replace(/^(?!\.\.\/)/, './') : module;
    return before + (specifier === undefined ? '' : JSON.stringify(specifier)) + after;
  });
  return [...(layout.modules ? importStatements(imports, layout, file) : []), ...copied];
}
