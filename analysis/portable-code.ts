import { ts } from 'ts-morph';
import { words } from './collections.js';
import { isTypeScriptPath } from './files.js';
import { importedNames, specifierOf, usesModuleSyntax } from './imports.js';
import type { Project } from './project.js';
import { bindingOf, isReassigned, isReference, referencesTo, isWritten, type Binding } from './scope.js';
import type { Source } from './source.js';
import { contains, isFunction, isWithin, keyOf, unwrap } from './syntax.js';

/** They mean something else in another file. */
const FILE_GLOBALS = words('require module exports __dirname __filename arguments');

const dialectOf = ({ path, tree }: Source): string => (isTypeScriptPath(path) ? 'ts' : String(usesModuleSyntax(tree)));

/** Copies pieces of the user's code into one generated file, with the imports and constants that they use. */
export class Porter {
  private readonly declared = new Map<string, string>();

  /** The new file is written like `example`. `isTaken` says which names it has for itself. */
  constructor(
    private readonly project: Project,
    private readonly example: Source,
    private readonly isTaken: (name: string) => boolean,
  ) {}

  /** The statements that must come before the copied code, imports first. */
  get preamble(): string[] {
    const isImport = (text: string): number => Number(/^import |= require\(/.test(text));
    return [...this.declared.values()].sort((a, b) => isImport(b) - isImport(a));
  }

  /** The node's text, if it means the same in the new file. */
  copy(node: ts.Node): string | undefined {
    const needs = new Map<string, string>();
    const isSameDialect = dialectOf(this.project.sourceOf(node)) === dialectOf(this.example);
    if (!this.gather(node, needs) || (!isSameDialect && (needs.size > 0 || contains(node, ts.isTypeNode))))
      return undefined;
    for (const [name, text] of needs)
      if (this.isTaken(name) || (this.declared.get(name) ?? text) !== text) return undefined;
    for (const [name, text] of needs) this.declared.set(name, text);
    return node.getText();
  }

  private gather(node: ts.Node, needs: Map<string, string>): boolean {
    return !contains(node, (part) => {
      if (ts.isMetaProperty(part) || part.kind === ts.SyntaxKind.ImportKeyword) return true;
      if (!ts.isIdentifier(part) || !isReference(part)) return false;
      const binding = bindingOf(part);
      if (!binding) return FILE_GLOBALS.has(part.text) || !(part.text in globalThis || part.text === 'const');
      if (isWithin(binding, node) || needs.has(part.text)) return false;
      needs.set(part.text, '');
      const text = this.importOf(binding) ?? this.constantOf(binding, needs);
      needs.set(part.text, text ?? '');
      return text === undefined;
    });
  }

  /** A statement that imports just this name, if it comes from a package. */
  private importOf(binding: Binding): string | undefined {
    const name = binding.text;
    const quoted = (node: ts.Node | undefined): string | undefined => {
      const specifier = node && specifierOf(node);
      const isPackage = specifier && !/^[./#]/.test(specifier) && !this.project.resolve(this.example, specifier);
      return isPackage ? JSON.stringify(specifier) : undefined;
    };
    const statement = ts.findAncestor(binding, ts.isImportDeclaration);
    if (statement) {
      const { imported } = importedNames(statement).find(({ local }) => local === binding)!;
      const named = imported === name ? name : `${imported} as ${name}`;
      const clause = imported === undefined ? `* as ${name}` : imported === 'default' ? name : `{ ${named} }`;
      return quoted(statement) && `import ${clause} from ${quoted(statement)};`;
    }
    const { parent } = binding;
    const declaration = ts.isBindingElement(parent) ? parent.parent.parent : parent;
    const from = ts.isVariableDeclaration(declaration) && quoted(declaration.initializer);
    if (!from || usesModuleSyntax(binding.getSourceFile()) || referencesTo(binding).some(isWritten)) return undefined;
    if (!ts.isBindingElement(parent)) return `const ${name} = require(${from});`;
    const isPlain = ts.isObjectBindingPattern(parent.parent) && !parent.initializer && !parent.dotDotDotToken;
    return isPlain && keyOf(parent.propertyName ?? binding)
      ? `const { ${parent.getText()} } = require(${from});`
      : undefined;
  }

  /** A top-level function, or a constant that holds a function or a literal. An object may have been changed since. */
  private constantOf(binding: Binding, needs: Map<string, string>): string | undefined {
    const { parent } = binding;
    if (ts.isFunctionDeclaration(parent) && ts.isSourceFile(parent.parent))
      return this.gather(parent, needs) ? parent.getText().replace(/^export (default )?/, '') : undefined;
    if (!ts.isVariableDeclaration(parent) || !parent.initializer || isReassigned(binding)) return undefined;
    const value = unwrap(parent.initializer);
    const isArithmetic = (part: ts.Expression): boolean =>
      ts.isLiteralExpression(part) ||
      (ts.isBinaryExpression(part) && isArithmetic(part.left) && isArithmetic(part.right));
    const isCopyable = ts.isSourceFile(parent.parent.parent.parent) && (isFunction(value) || isArithmetic(value));
    return isCopyable && this.gather(parent, needs) ? `const ${parent.getText()};` : undefined;
  }
}
