import { ts } from 'ts-morph';
import { entry } from '../../analysis/collections.js';
import { isTestPath } from '../../analysis/files.js';
import { usesModuleSyntax } from '../../analysis/imports.js';
import type { Project } from '../../analysis/project.js';
import { bindingOf, isReference, isWritten } from '../../analysis/scope.js';
import type { Source } from '../../analysis/source.js';
import { contains, enclosingFunction, isAccess } from '../../analysis/syntax.js';

const isGlobalDb = (node: ts.Node): boolean =>
  ts.isIdentifier(node) && node.text === 'db' && isReference(node) && !bindingOf(node);

/** `db.users`, outside any function. */
const startsFromDb = ({ parent }: ts.Node): boolean => isAccess(parent) && !enclosingFunction(parent);

/**
 * Tells the scripts for the mongo shell, which make no use of Mongoose. Such a file takes no part in any module system,
 * and would throw anywhere else: it starts from a global `db` that nothing in the project could have set.
 */
export class ShellScripts {
  private readonly scripts = new Map<Source, boolean>();
  private setsDb?: boolean;

  constructor(private readonly project: Project) {}

  private isStandalone(source: Source): boolean {
    return (
      !isTestPath(source.path) &&
      !usesModuleSyntax(source.tree) &&
      !/\b(require|import)\(|\bexports\b/.test(source.text) &&
      this.project.withDependents([source]).size === 1
    );
  }

  private maySetDb(source: Source): boolean {
    const { text, tree } = source;
    const onGlobal = /\bglobal(This)?\b(\s+as\s+\w+\))?(\.db\b|\[|\s*,)/.test(text) && /\bdb\b/.test(text);
    const isAssigned = (node: ts.Node): boolean => isGlobalDb(node) && isWritten(node as ts.Identifier);
    return onGlobal || (/\bdb\s*=/.test(text) && contains(tree, isAssigned) && !this.isStandalone(source));
  }

  has(node: ts.Node): boolean {
    const source = this.project.sourceOf(node);
    return entry(this.scripts, source, () => {
      const readsDb =
        /\bdb\b/.test(source.text) && contains(source.tree, (part) => isGlobalDb(part) && startsFromDb(part));
      if (!readsDb || !this.isStandalone(source)) return false;
      return !(this.setsDb ??= [...this.project.sources.values()].some((each) => this.maySetDb(each)));
    });
  }
}
