import path from 'node:path/posix';
import { ts } from 'ts-morph';
import { words } from './collections.js';
import { isArithmetic, isFixedTable } from './constants.js';
import { isTypeScriptPath } from './files.js';
import { importedNames, specifierOf, usesModuleSyntax } from './imports.js';
import type { Project } from './project.js';
import { bindingOf, isReassigned, isReference, isWritten, referencesTo, type Binding } from './scope.js';
import { hasConnectionPassword } from './secrets.js';
import type { Source } from './source.js';
import { contains, isFunction, isWithin, keyOf, unwrap } from './syntax.js';

/** A statement that copied code needs. An import has its module between `before` and `after`. */
export interface Statement {
  before: string;
  /** A package, or with `isLocal` a path from the project's root. */
  module?: string;
  isLocal?: boolean;
  after?: string;
}

/** A name that copied code takes from one of the generated files, and what it is called there. */
export interface GeneratedImport {
  from: 'client' | 'helpers';
  name: string;
  local: string;
  isType?: boolean;
}

/** The code for the value of a variable that is not at the top of its file, if that value is known. */
export type Captures = (binding: Binding) => string | undefined;

/** Whether a node is replaced in the copy, so that what it names is not needed there. */
export type IsDropped = (node: ts.Node) => boolean;

type Needs = Map<string, Statement>;

/** They mean something else in another file. */
const FILE_GLOBALS = words('require module exports __dirname __filename arguments');
const FILE_KEYWORDS = new Set([ts.SyntaxKind.ImportKeyword, ts.SyntaxKind.SuperKeyword]);
const TYPE_WORDS = words('const Record Partial');

const dialectOf = ({ path: file, tree }: Source): string =>
  isTypeScriptPath(file) ? 'ts' : String(usesModuleSyntax(tree));

/** Copies pieces of the user's code into one generated file, with the imports and constants that they use. */
export class Porter {
  private readonly declared: Needs = new Map();

  /**
   * The new file is written like `example`. `isTaken` says which names it has for itself. It may not import a file that
   * loads the package `orm`, since that file may come to import the new one.
   */
  constructor(
    private readonly project: Project,
    private readonly example: Source,
    private readonly orm: string,
    private readonly isTaken: (name: string) => boolean,
  ) {}

  /** The statements that must come before the copied code, imports first. */
  get preamble(): Statement[] {
    return [...this.declared.values()].sort((a, b) => Number(!a.module) - Number(!b.module));
  }

  /** Whether some parts of `whole` mean the same in the new file. If so, what they need is added to it. */
  admit(whole: ts.Node, parts: readonly ts.Node[] = [whole], captures?: Captures, isDropped?: IsDropped): boolean {
    const needs: Needs = new Map();
    if (!parts.every((part) => this.gather(part, whole, needs, captures, isDropped))) return false;
    const isSameDialect = dialectOf(this.project.sourceOf(whole)) === dialectOf(this.example);
    if (!isSameDialect && (needs.size > 0 || contains(whole, ts.isTypeNode))) return false;
    for (const [name, statement] of needs)
      if (this.isTaken(name) || JSON.stringify(this.declared.get(name) ?? statement) !== JSON.stringify(statement))
        return false;
    for (const [name, statement] of needs) this.declared.set(name, statement);
    return true;
  }

  private gather(node: ts.Node, whole: ts.Node, needs: Needs, captures?: Captures, isDropped?: IsDropped): boolean {
    return !contains(node, (part) => {
      if (isDropped?.(part)) return false;
      if (ts.isMetaProperty(part) || FILE_KEYWORDS.has(part.kind)) return true;
      if ((ts.isStringLiteralLike(part) || ts.isTemplateExpression(part)) && hasConnectionPassword(part.getText()))
        return true;
      if (!ts.isIdentifier(part) || !isReference(part)) return false;
      const binding = bindingOf(part);
      if (!binding) return FILE_GLOBALS.has(part.text) || !(part.text in globalThis || TYPE_WORDS.has(part.text));
      // A function that is copied in parts loses its name.
      if (isWithin(binding, whole)) return binding.parent === whole && node !== whole;
      if (needs.has(part.text)) return false;
      needs.set(part.text, { before: '' });
      const captured = isWritten(part) ? undefined : captures?.(binding);
      if (captured && hasConnectionPassword(captured)) return true;
      const statement = captured
        ? { before: `const ${part.text} = ${captured};` }
        : (this.importOf(binding) ?? this.constantOf(binding, needs));
      // What it needs itself has been added by now, and must come first.
      needs.delete(part.text);
      if (statement) needs.set(part.text, statement);
      return !statement;
    });
  }

  private moduleOf(node: ts.Node | undefined): Pick<Statement, 'module' | 'isLocal'> | undefined {
    const { project } = this;
    const specifier = node && specifierOf(node);
    if (!specifier) return undefined;
    const source = project.sourceOf(node);
    const target = project.resolve(source, specifier);
    if (target && [...project.withDependencies([target])].some((each) => project.importOf(each, this.orm)))
      return undefined;
    if (!specifier.startsWith('.')) return { module: specifier };
    return target && { module: path.join(path.dirname(source.path), specifier), isLocal: true };
  }

  /** A statement that imports just this name. */
  private importOf(binding: Binding): Statement | undefined {
    const name = binding.text;
    const statement = ts.findAncestor(binding, ts.isImportDeclaration);
    if (statement) {
      const { imported } = importedNames(statement).find(({ local }) => local === binding)!;
      const named = imported === name ? name : `${imported} as ${name}`;
      const clause = imported === undefined ? `* as ${name}` : imported === 'default' ? name : `{ ${named} }`;
      const module = this.moduleOf(statement);
      return module && { before: `import ${clause} from `, ...module, after: ';' };
    }
    const { parent } = binding;
    const declaration = ts.isBindingElement(parent) ? parent.parent.parent : parent;
    const value = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
    const member = value && ts.isPropertyAccessExpression(value) ? value : undefined;
    const module = this.moduleOf(member?.expression ?? value);
    if (!module || usesModuleSyntax(binding.getSourceFile()) || referencesTo(binding).some(isWritten)) return undefined;
    const isPlain = (element: ts.BindingElement): boolean =>
      ts.isObjectBindingPattern(element.parent) &&
      !element.initializer &&
      !element.dotDotDotToken &&
      !!keyOf(element.propertyName ?? binding);
    if (ts.isBindingElement(parent) && !isPlain(parent)) return undefined;
    return {
      before: `const ${ts.isBindingElement(parent) ? `{ ${parent.getText()} }` : name} = require(`,
      ...module,
      after: member ? `).${member.name.text};` : ');',
    };
  }

  /** A top-level function, or a constant that holds a function, a literal or a table that nothing changes. */
  private constantOf(binding: Binding, needs: Needs): Statement | undefined {
    const { parent } = binding;
    const isCopied = (): boolean => this.gather(parent, parent, needs);
    if (ts.isFunctionDeclaration(parent) && ts.isSourceFile(parent.parent))
      return isCopied() ? { before: parent.getText().replace(/^export (default )?/, '') } : undefined;
    if (!ts.isVariableDeclaration(parent) || !parent.initializer || isReassigned(binding)) return undefined;
    const value = unwrap(parent.initializer);
    const isCopyable =
      ts.isSourceFile(parent.parent.parent.parent) &&
      (isFunction(value) || isArithmetic(value) || isFixedTable(binding, value));
    return isCopyable && isCopied() ? { before: `const ${parent.getText()};` } : undefined;
  }
}
