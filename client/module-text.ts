import { transform } from 'sucrase';
import { entry, unique } from '../analysis/collections.js';
import { formatted } from './formatting.js';
import { importItem } from './imports.js';
import type { Layout } from './layout.js';
import type { Library } from './library.js';

/** Sucrase starts many times faster than TypeScript's own emitter. */
const withoutTypes = (text: string): string =>
  transform(text, { transforms: ['typescript'], disableESTransforms: true }).code;

/** A module that exports the named declarations, in the project's language, module system and style. */
export function moduleText(
  library: Library,
  exported: string[],
  layout: Layout,
  preamble: string[] = [],
  firstImport = '',
): Promise<string> {
  const declarations = library.closure(exported).filter(({ isType }) => layout.typescript || !isType);
  const imports = new Map<string, string[]>();
  const passedOn = exported.filter((name) => library.packages.get(name)?.isType);
  for (const name of unique([...declarations.flatMap(({ uses }) => uses), ...passedOn]).sort()) {
    const source = library.packages.get(name);
    const taken = importItem(source?.exported ?? name, name, layout.modules);
    if (source && (layout.typescript || !source.isType))
      entry(imports, source.from, () => []).push(source.isType ? `type ${taken}` : taken);
  }
  const head = [...imports]
    .sort(([a], [b]) => Number(a.startsWith('.')) - Number(b.startsWith('.')) || a.localeCompare(b))
    .map(([from, names]) => {
      const [first] = names as [string];
      const isDefault = library.packages.get(first)?.isDefault;
      const taken = isDefault ? first : `{ ${names.join(', ')} }`;
      // An import of nothing but types must leave no trace, since the files import each other's.
      if (names.every((name) => name.startsWith('type ')))
        return `import type ${taken.replaceAll('type ', '')} from '${from}';`;
      if (!layout.modules) return `const ${taken} = require('${from}');`;
      return isDefault && !layout.importsDefaults
        ? `import ${first} = require('${from}');`
        : `import ${taken} from '${from}';`;
    });
  const body = declarations.map(({ name, text }) => {
    const code = layout.typescript ? text : withoutTypes(text);
    return layout.modules && exported.includes(name)
      ? code.replace(/^(?=const |function |async |interface |type |class )/m, 'export ')
      : code;
  });
  const values = exported.filter((name) => declarations.some((each) => each.name === name));
  const types = layout.typescript && passedOn.length > 0 ? [`export type { ${passedOn.join(', ')} };`] : [];
  const tail = layout.modules ? types : [`module.exports = { ${values.sort().join(', ')} };`];
  return formatted(
    [
      layout.needsNewerLibrary ? '/// <reference lib="es2022" />' : '',
      [firstImport, ...head].join('\n'),
      preamble.join('\n'),
      ...body,
      ...tail,
    ].join('\n\n'),
    layout,
  );
}
