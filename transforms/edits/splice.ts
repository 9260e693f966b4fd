import { MagicString } from 'magic-string';
import { ts } from 'ts-morph';
import type { Project } from '../../analysis/project.js';
import type { Source } from '../../analysis/source.js';
import { styleOf } from '../../analysis/style.js';
import { walk } from '../../analysis/syntax.js';
import { bindingsIn, isReference, bindingOf } from '../../analysis/scope.js';
import { localNames } from '../../client/imports.js';
import type { ClientFile, Layout } from '../../client/layout.js';
import { Names } from '../../schema-converters/names.js';
import { addImports, namedImport, type ImportedNames } from './add-imports.js';
import { partsOf, type Replacement } from './code.js';
import { withLine } from './lines.js';
import { outermost, Printer } from './printer.js';

/** What a file already imports from one of the generated modules. */
export function existingImport(project: Project, layout: Layout, source: Source, file: ClientFile): ImportedNames {
  const specifier = layout.specifier(file, source.path);
  for (const statement of source.tree.statements) {
    const found = namedImport(statement);
    if (
      found &&
      (found.specifier === specifier || project.resolve(source, found.specifier)?.path === layout.path(file))
    )
      return { ...found, existing: statement };
  }
  return { specifier, locals: new Map(), types: new Set() };
}

/** The names that an import must not take: the file's variables, and the globals that it uses. */
export function namesIn(tree: ts.SourceFile): Names {
  const names = bindingsIn(tree).map(({ text }) => text);
  walk(tree, (node) => void (ts.isIdentifier(node) && isReference(node) && !bindingOf(node) && names.push(node.text)));
  return new Names(names);
}

/** The file's text with the replacements and the imports that they need. Every other character stays as it is. */
export function splice(project: Project, layout: Layout, source: Source, replacements: Replacement[]): string {
  const imports = {
    client: existingImport(project, layout, source, 'client'),
    helpers: existingImport(project, layout, source, 'helpers'),
  };
  const taken = namesIn(source.tree);
  const declared = bindingsIn(source.tree).map(({ text }) => text);
  const locals = new Map<string, string>();
  for (const part of replacements.flatMap(({ code }) => partsOf(code))) {
    if (part.kind !== 'imported' || part.isInjected || locals.has(part.name)) continue;
    const known = imports[part.from].locals.get(part.name);
    const isShadowed = declared.filter((name) => name === known).length > 1;
    const local = known !== undefined && !isShadowed ? known : taken.take(...localNames(part));
    if (isShadowed)
      imports[part.from] = { specifier: imports[part.from].specifier, locals: new Map(), types: new Set() };
    locals.set(part.name, local);
    if (part.isType) imports[part.from].types.add(part.name);
    imports[part.from].locals.set(part.name, local);
  }

  const style = styleOf(project, source);
  const printer = new Printer(style, replacements, (name) => locals.get(name)!);
  const edited = new MagicString(source.text);
  const outer = outermost(replacements);
  for (const replacement of outer) {
    const [text, span] = [
      printer.print(replacement),
      { start: replacement.node.getStart(), end: replacement.node.end },
    ];
    const { start, end } = replacement.span ?? (text === '' ? withLine(source.text, span) : span);
    if (start === end) edited.appendLeft(end, text);
    else edited.update(start, end, text);
  }
  addImports(edited, source, Object.values(imports), outer[0]!.node.getStart(), printer, style);
  return edited.toString();
}
