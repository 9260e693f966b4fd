import { ts } from 'ts-morph';
import { entry } from '../../analysis/collections.js';
import { isTestPath } from '../../analysis/files.js';
import { usesModuleSyntax } from '../../analysis/imports.js';
import type { Project } from '../../analysis/project.js';
import { bindingOf, constantValue, isWritten } from '../../analysis/scope.js';
import type { Source } from '../../analysis/source.js';
import { contains, isAccess, unwrap } from '../../analysis/syntax.js';

const isGlobalDb = (node: ts.Node): boolean => ts.isIdentifier(node) && node.text === 'db' && !bindingOf(node);

/** `db.users` or `db.getCollection('users')`, or a constant that holds one of them. */
function startsAtGlobalDb(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (isAccess(node) || ts.isCallExpression(node)) return startsAtGlobalDb(node.expression);
  const value = ts.isIdentifier(node) ? constantValue(node) : undefined;
  return value && value.end < node.pos ? startsAtGlobalDb(value) : isGlobalDb(node);
}

/**
 * Tells the calls in scripts for the mongo shell, which are no use of Mongoose. Such a file takes no part in any module
 * system, and starts from a global `db` that nothing in the project could have set.
 */
export class ShellScripts {
  private readonly standalone = new Map<Source, boolean>();
  private setsDb?: boolean;

  constructor(private readonly project: Project) {}

  private isStandalone(source: Source): boolean {
    const { project } = this;
    return entry(
      this.standalone,
      source,
      () =>
        !isTestPath(source.path) &&
        !usesModuleSyntax(source.tree) &&
        !/\b(require|import)\(|\bexports\b/.test(source.text) &&
        project.withDependents([source]).size === 1,
    );
  }

  private maySetDb(source: Source): boolean {
    const { text, tree } = source;
    const onGlobal = /\bglobal(This)?\b(\s+as\s+\w+\))?(\.db\b|\[|\s*,)/.test(text) && /\bdb\b/.test(text);
    const isAssigned = (node: ts.Node): boolean => isGlobalDb(node) && isWritten(node as ts.Identifier);
    return onGlobal || (/\bdb\s*=/.test(text) && contains(tree, isAssigned) && !this.isStandalone(source));
  }

  has(call: ts.CallExpression): boolean {
    if (!startsAtGlobalDb(call.expression) || !this.isStandalone(this.project.sourceOf(call))) return false;
    return !(this.setsDb ??= [...this.project.sources.values()].some((source) => this.maySetDb(source)));
  }
}
