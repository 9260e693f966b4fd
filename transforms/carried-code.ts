import { ts } from 'ts-morph';
import { entry } from '../analysis/collections.js';
import type { GeneratedImport, IsDropped } from '../analysis/portable-code.js';
import { bindingsIn } from '../analysis/scope.js';
import { isWithin, type FunctionNode } from '../analysis/syntax.js';
import { importStatements, localNames } from '../client/imports.js';
import type { Layout } from '../client/layout.js';
import { Names } from '../schema-converters/names.js';
import { namedImport } from './edits/add-imports.js';
import { partsOf, source, sourcesIn, type Code, type Replacement } from './edits/code.js';
import { Printer } from './edits/printer.js';

/** Tells the nodes that some replacements take away from those that they keep. */
export function droppedBy(replacements: Replacement[]): IsDropped {
  return (part) =>
    replacements.some(
      ({ node, code }) => isWithin(part, node) && !sourcesIn(code).some((kept) => isWithin(part, kept)),
    );
}

function importsOf(code: Code, taken: Names): GeneratedImport[] {
  const imports = new Map<string, GeneratedImport>();
  for (const part of partsOf(code)) {
    if (part.kind !== 'imported') continue;
    const { from, name, isType } = part;
    entry(imports, name, () => ({ from, name, isType, local: taken.take(...localNames(part)) }));
  }
  return [...imports.values()];
}

export interface Body {
  body: string;
  imports: GeneratedImport[];
}

/**
 * A function's body for the generated file of a model. The client loads that file, so in CommonJS the function requires
 * the client when it runs. An ES module imports it at its top.
 */
function bodyOf(
  code: Code,
  isBlock: boolean,
  replacements: Replacement[],
  taken: string[],
  layout: Layout,
  file: string,
): Body {
  const imports = importsOf([code, ...replacements.map((each) => each.code)], new Names(taken));
  const printer = new Printer(layout.style, replacements, (name) => imports.find((each) => each.name === name)!.local);
  const text = printer.statement(code).replace(/;$/, '');
  const block = isBlock ? text : `{\nreturn ${text};\n}`;
  const head = layout.modules ? [] : importStatements(imports, layout, file);
  return { body: `{${head.map((line) => `\n${line}`).join('')}${block.slice(1)}`, imports };
}

/** The body of a function of the user's, with its replacements made. */
export function rewrittenBody({ body }: FunctionNode, replacements: Replacement[], layout: Layout, file: string): Body {
  const tree = body!.getSourceFile();
  // A run may add these to the file, and must not change the copy by that.
  const isGenerated = (name: ts.Node): boolean => {
    const found = namedImport(ts.findAncestor(name, (each) => each.parent === tree) as ts.Statement);
    return /(^|\/)prisma\/(client|helpers)(\.\w+)?$/.test(found?.specifier ?? '');
  };
  const taken = bindingsIn(tree).flatMap((name) => (isGenerated(name) ? [] : name.text));
  return bodyOf(source(body!), ts.isBlock(body!), replacements, taken, layout, file);
}

/** The body of a new function that returns an expression. */
export const returning = (code: Code, layout: Layout, file: string): Body => bodyOf(code, false, [], [], layout, file);
