import type { GeneratedImport } from '../analysis/portable-code.js';
import type { Layout } from './layout.js';

/** The statements by which a generated file takes these names from the client and the helpers. */
export function importStatements(imports: GeneratedImport[], layout: Layout, file: string): string[] {
  return (['client', 'helpers'] as const).flatMap((from) => {
    const names = imports
      .filter((each) => each.from === from)
      .map(
        ({ name, local, isType }) =>
          (isType ? 'type ' : '') + (name === local ? name : `${name}${layout.modules ? ' as' : ':'} ${local}`),
      );
    const [list, specifier] = [[...new Set(names)].sort().join(', '), JSON.stringify(layout.specifier(from, file))];
    if (names.length === 0) return [];
    return layout.modules ? `import { ${list} } from ${specifier};` : `const { ${list} } = require(${specifier});`;
  });
}
