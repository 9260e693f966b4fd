import { ts } from 'ts-morph';
import { entry, remembering } from '../collections.js';
import { exportedNames, importedNames, packageOf, specifierOf, usesModuleSyntax } from '../imports.js';
import { bindingOf } from '../scope.js';
import type { Source } from '../source.js';
import { assignmentOf, contains, isAccess, isAssignment } from '../syntax.js';
import type { Cell } from './cell.js';
import type { FlowGraph } from './graph.js';
import { PlainObject } from './objects.js';

const isReplacement = (node: ts.Node): boolean =>
  ts.isExportAssignment(node)
    ? node.isExportEquals === true
    : isAccess(node) && assignmentOf(node) !== undefined && node.getText() === 'module.exports';

// The text alone would also match in a comment.
const replacesExports = remembering(
  ({ text, tree }: Source) => /\bmodule\.exports\s*=(?!=)|^export\s*=/m.test(text) && contains(tree, isReplacement),
);

/** `module.exports = a` at the top of a file, with nothing that reads it before a later `module.exports = b`. */
export function isExportedInVain({ left, parent: statement }: ts.BinaryExpression): boolean {
  if (!ts.isSourceFile(statement.parent) || !isReplacement(left)) return false;
  const later = statement.parent.statements.filter(({ pos }) => pos > statement.pos);
  const next = later.find((each) => /\b(exports|require|import)\b/.test(each.getText()));
  const assignment = next && ts.isExpressionStatement(next) ? next.expression : undefined;
  const isReplaced = assignment && isAssignment(assignment) && isReplacement(assignment.left);
  return !!isReplaced && !/\b(exports|require)\b/.test(assignment.right.getText());
}

/** Joins each import to what the other file exports. */
export class ModuleLinks {
  private readonly modules = new Map<Source, PlainObject>();

  constructor(private readonly graph: FlowGraph) {}

  /** CommonJS's `module`. ES modules get one too. */
  moduleOf(source: Source): PlainObject {
    return entry(this.modules, source, () => {
      const module = new PlainObject(this.graph.world);
      if (!replacesExports(source)) module.slot('exports').add(new PlainObject(this.graph.world));
      return module;
    });
  }

  exportsOf(source: Source): Cell {
    return this.moduleOf(source).slot('exports');
  }

  export(node: ts.Node, name: string, value: Cell): void {
    this.exportsOf(this.graph.project.sourceOf(node)).each((exports) => exports.write({ name, node }, value));
  }

  private targetsOf(node: ts.Node): Source[] {
    const { project, domain } = this.graph;
    const specifier = specifierOf(node);
    if (specifier === undefined) return [...(domain.computedImports(node) ?? [])];
    const target = project.resolve(project.sourceOf(node), specifier);
    return target ? [target] : [];
  }

  /** The module that a declaration or a call loads. */
  load(node: ts.Node): Cell {
    const { world, domain, sources } = this.graph;
    const [specifier, targets] = [specifierOf(node), this.targetsOf(node)];
    const loaded = world.cell();
    for (const target of targets) {
      if (sources.has(target)) this.exportsOf(target).into(loaded);
      else loaded.add(domain.fileThing(target) ?? world.outside);
    }
    if (targets.length > 0) return loaded;
    if (specifier?.endsWith('.json')) loaded.add(world.dataAt(node));
    else if (specifier === undefined || /^(\.|\/|[@~]\/|#)/.test(specifier)) loaded.add(world.outside);
    else loaded.add(domain.packageThing(specifier) ?? world.outsider(packageOf(specifier), false));
    return loaded;
  }

  private imported(node: ts.Node, module: Cell, name: string | undefined): Cell {
    if (name === undefined) return module;
    const [target] = this.targetsOf(node);
    const isModule = target && usesModuleSyntax(target.tree) && !replacesExports(target);
    return name === 'default' && !isModule ? module : this.graph.world.read(module, { name, node });
  }

  /** Handles what a top-level statement imports and exports. */
  link(node: ts.Statement): void {
    const { graph } = this;
    for (const { local, exported } of exportedNames(node)) {
      const binding = bindingOf(local);
      if (binding) this.export(node, exported, graph.variable(binding));
    }
    if (specifierOf(node) === undefined) return;
    const module = this.load(node);
    if (ts.isImportEqualsDeclaration(node)) module.into(graph.variable(node.name));
    if (ts.isImportDeclaration(node))
      for (const { local, imported } of importedNames(node))
        this.imported(node, module, imported).into(graph.variable(local));
    if (!ts.isExportDeclaration(node)) return;
    const clause = node.exportClause;
    if (!clause)
      this.exportsOf(graph.project.sourceOf(node)).each((own) => module.each((other) => other.copyInto(own, node)));
    else if (ts.isNamespaceExport(clause)) this.export(node, clause.name.text, module);
    else
      for (const { name, propertyName = name } of clause.elements)
        this.export(node, name.text, this.imported(node, module, propertyName.text));
  }
}
