import { ts } from 'ts-morph';
import { prettierOptionsOf } from './prettier-config.js';
import type { Project } from './project.js';
import type { Source } from './source.js';
import { walk } from './syntax.js';

/** How a file is formatted, so that new code can look the same. */
export interface Style {
  quote: '"' | "'";
  semicolons: boolean;
  /** One level of indentation. */
  indent: string;
  lineEnd: '\n' | '\r\n';
  trailingCommas: boolean;
  bracketSpacing: boolean;
  width: number;
}

function indentOf(lines: string[]): string {
  const indents = lines.filter((line) => /^\s*[^\s*]/.test(line)).map((line) => /^[ \t]*/.exec(line)![0]);
  const steps = indents.flatMap((indent, index) => {
    const above = indents[index - 1] ?? '';
    return indent.length > above.length && indent.startsWith(above) ? indent.slice(above.length) : [];
  });
  const count = (step: string): number => steps.filter((each) => each === step).length;
  return ['  ', '    ', '\t', '   '].reduce((best, step) => (count(step) > count(best) ? step : best));
}

export function styleOf(project: Project, { path, text, tree }: Source): Style {
  const votes = { single: 0, semicolons: 0, trailingCommas: 0, bracketSpacing: 0 };
  const vote = (name: keyof typeof votes, yes: boolean): number => (votes[name] += yes ? 1 : -1);
  walk(tree, (node) => {
    if (ts.isStringLiteral(node) && !ts.isJsxAttribute(node.parent)) vote('single', text[node.end - 1] === "'");
    else if (
      ts.isVariableStatement(node) ||
      ts.isExpressionStatement(node) ||
      ts.isImportDeclaration(node) ||
      ts.isReturnStatement(node)
    )
      vote('semicolons', text[node.end - 1] === ';');
    else if (ts.isObjectLiteralExpression(node) && node.properties.length > 0) {
      const after = text[node.properties.pos];
      if (after === '\n' || after === '\r') vote('trailingCommas', node.properties.hasTrailingComma);
      else vote('bracketSpacing', after === ' ');
    }
  });
  const lines = text.split('\n');
  const longer = (width: number): boolean =>
    lines.filter((line) => line.trimEnd().length > width).length > Math.max(1, lines.length / 50);
  return {
    quote: votes.single > 0 ? "'" : '"',
    semicolons: votes.semicolons >= 0,
    indent: indentOf(lines),
    lineEnd:
      lines.filter((line) => line.endsWith('\r')).length * 2 >= lines.length - 1 && text.includes('\r\n')
        ? '\r\n'
        : '\n',
    trailingCommas: votes.trailingCommas >= 0,
    bracketSpacing: votes.bracketSpacing >= 0,
    width: prettierOptionsOf(project, path)?.printWidth ?? (longer(100) ? 120 : longer(80) ? 100 : 80),
  };
}
