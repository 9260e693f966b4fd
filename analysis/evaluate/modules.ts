import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ts } from 'ts-morph';
import { entry, lookUp } from '../collections.js';
import { exportedNames, importedNames, specifierOf, usesModuleSyntax } from '../imports.js';
import { bindingOf, isReassigned } from '../scope.js';
import type { Source } from '../source.js';
import { partial } from './builtins.js';
import type { Evaluator } from './evaluator.js';
import { nodeModules } from './node-modules.js';
import { execute, hoistFunctions } from './statements.js';
import { Frame, Lookup, Obj, UNKNOWN, type Value } from './values.js';

function fromJson(json: unknown): Value {
  if (Array.isArray(json)) return json.map(fromJson);
  if (typeof json !== 'object' || json === null) return json as Value;
  return new Obj(Object.fromEntries(Object.entries(json).map(([key, value]) => [key, fromJson(value)])));
}

/** Loads the project's modules once each, in the order Node would. */
export class Modules {
  /** The files that each `require` or `import()` with a computed path turned out to load. */
  readonly computedImports = new Map<ts.Node, Set<Source>>();
  private readonly loaded = new Map<Source, Obj>();
  /** Imported variables are read when used, so that import cycles resolve. */
  private readonly imports = new Map<ts.Node, () => Value>();
  private readonly packages: Record<string, Value>;

  constructor(
    private readonly evaluator: Evaluator,
    packages: Record<string, Value>,
  ) {
    this.packages = { ...nodeModules(evaluator.project), ...packages };
  }

  moduleObject(source: Source): Obj {
    let module = this.loaded.get(source);
    if (!module) {
      module = new Obj({ exports: new Obj(), filename: this.evaluator.project.absolute(source.path) });
      module.open = true;
      this.loaded.set(source, module);
      // A module's top level runs as a whole, even when the `require` that loads it might not.
      this.evaluator.journal.certainly(() => this.run(source));
    }
    return module;
  }

  imported(binding: ts.Node): Value {
    const read = this.imports.get(binding);
    return read ? read() : UNKNOWN;
  }

  meta(source: Source): Value {
    const filename = this.evaluator.project.absolute(source.path);
    return partial({ url: pathToFileURL(filename).href, filename, dirname: path.dirname(filename) });
  }

  exportDefault(source: Source, value: Value, replacesExports = false): void {
    const module = this.moduleObject(source);
    if (replacesExports) this.evaluator.set(module, 'exports', value);
    else this.evaluator.set(module.get('exports'), 'default', value);
  }

  /** The result of a `require` or `import()` call. */
  load(node: ts.CallExpression, given: Value, from: Source): Value {
    const named = given instanceof Obj ? given.get('href') : given;
    if (typeof named !== 'string') return UNKNOWN;
    const specifier = named.startsWith('file:///') ? fileURLToPath(named) : named;
    const source = this.evaluator.project.resolve(from, specifier);
    if (source && specifierOf(node) === undefined) entry(this.computedImports, node, () => new Set()).add(source);
    const exports = this.exportsOf(specifier, from);
    if (node.expression.kind !== ts.SyntaxKind.ImportKeyword) return exports;
    return new Lookup((name) => (name === 'then' ? undefined : this.exportOf(specifier, from, name)));
  }

  /** What a file exports, for a package's function that loads it as `require` would. */
  loadFile(node: ts.Node, specifier: Value): Value {
    const from = this.evaluator.project.sourceOf(node);
    const source = typeof specifier === 'string' ? this.evaluator.project.resolve(from, specifier) : undefined;
    if (source) entry(this.computedImports, node, () => new Set()).add(source);
    return source ? this.moduleObject(source).get('exports') : UNKNOWN;
  }

  /** Configuration is often kept out of git, and the models may depend on it all the same. */
  private sourceOf(specifier: string, from: Source): Source | undefined {
    const { project } = this.evaluator;
    return project.resolve(from, specifier) ?? project.resolveIgnored(from, specifier);
  }

  private exportsOf(specifier: string, from: Source): Value {
    const source = this.sourceOf(specifier, from);
    if (source) return this.moduleObject(source).get('exports');
    if (!specifier.startsWith('.') && !path.isAbsolute(specifier))
      return lookUp(this.packages, specifier.replace(/^node:/, '')) ?? UNKNOWN;
    const file = path.resolve(
      this.evaluator.project.absolute(from.path),
      '..',
      specifier.replace(/(\.json)?$/, '.json'),
    );
    const { config, error } = ts.parseConfigFileTextToJson(file, this.evaluator.project.read(file) ?? '?');
    return error ? UNKNOWN : fromJson(config);
  }

  private exportOf(specifier: string, from: Source, name: string | undefined): Value {
    const exports = this.exportsOf(specifier, from);
    const source = this.sourceOf(specifier, from);
    const hasOwnDefault = exports instanceof Obj && exports.properties.has('default');
    const isModule = source && usesModuleSyntax(source.tree) && !source.tree.statements.some(isExportEquals);
    if (name === undefined || (name === 'default' && !isModule && !hasOwnDefault)) return exports;
    return this.evaluator.get(exports, name);
  }

  private run(source: Source): void {
    const { evaluator } = this;
    const frame = new Frame(source);
    const { statements } = source.tree;
    hoistFunctions(evaluator, statements, frame);
    const publish = (statement: ts.Statement): void => {
      for (const { local, exported } of exportedNames(statement))
        evaluator.set(this.moduleObject(source).get('exports'), exported, evaluator.variable(local, frame));
    };
    statements.filter(ts.isFunctionDeclaration).forEach(publish);
    for (const statement of statements) this.link(statement, source);
    const variables: ts.Statement[] = [];
    for (const statement of statements) {
      evaluator.bounded(statement, () => execute(evaluator, statement, frame));
      if (exportedNames(statement).some(({ local }) => isReassigned(bindingOf(local) ?? local)))
        variables.push(statement);
      // `export let x` is live: a module that this one goes on to load sees what has been assigned so far.
      [...variables, statement].forEach(publish);
    }
    // `export { x }` may stand before its declaration.
    statements.forEach(publish);
  }

  private link(node: ts.Statement, source: Source): void {
    const specifier = specifierOf(node);
    if (specifier === undefined) return;
    const exports = this.exportsOf(specifier, source);
    if (ts.isImportEqualsDeclaration(node)) this.imports.set(node.name, () => this.exportsOf(specifier, source));
    if (ts.isImportDeclaration(node))
      for (const { local, imported } of importedNames(node))
        this.imports.set(local, () => this.exportOf(specifier, source, imported));
    const own = this.moduleObject(source).get('exports');
    if (!ts.isExportDeclaration(node) || !(own instanceof Obj)) return;
    const clause = node.exportClause;
    if (!clause) this.evaluator.copy(exports, (key, value) => key === 'default' || own.properties.set(key, value), own);
    else if (ts.isNamespaceExport(clause)) own.properties.set(clause.name.text, exports);
    else
      for (const { name, propertyName = name } of clause.elements)
        own.properties.set(name.text, this.exportOf(specifier, source, propertyName.text));
  }
}

const isExportEquals = (node: ts.Node): boolean => ts.isExportAssignment(node) && node.isExportEquals === true;
