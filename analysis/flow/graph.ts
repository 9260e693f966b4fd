import { ts } from 'ts-morph';
import { entry, remembering } from '../collections.js';
import type { Project } from '../project.js';
import { bindingOf, type Binding } from '../scope.js';
import type { Source } from '../source.js';
import { accessedName, isAccess, isAssignment, unwrap, walk, type FunctionNode } from '../syntax.js';
import type { Cell } from './cell.js';
import { visitDeclaration } from './declarations.js';
import { visitExpression } from './expressions.js';
import { FunctionThing, type ClassThing } from './functions.js';
import type { Injection } from './injection.js';
import { ModuleLinks } from './links.js';
import type { Thing } from './thing.js';
import { World } from './world.js';

/** What an ORM adds to the graph: its package, and what evaluating the definitions has already found out. */
export interface Domain {
  /** Without it, decorators are not followed, and what a framework injects is unknown. */
  readonly injection?: Injection;
  packageThing(specifier: string): Thing | undefined;
  /** Stands for a file that is kept out of the graph. */
  fileThing(source: Source): Thing | undefined;
  /** The thing for a class that is a model. */
  classThing(node: ts.ClassLikeDeclaration): ClassThing | undefined;
  /** What a computed key turned out to store, as in `db[model.name] = model`. */
  computedWrites(node: ts.Node): [key: string, thing: Thing][] | undefined;
  computedImports(node: ts.Node): Iterable<Source> | undefined;
}

interface Assigned {
  properties: Set<string>;
  variables: ts.Identifier[];
}

/** What a file assigns to. */
const assignedIn = remembering((tree: ts.SourceFile): Assigned => {
  const assigned: Assigned = { properties: new Set(), variables: [] };
  walk(tree, (node) => {
    if (!isAssignment(node)) return;
    const target = unwrap(node.left);
    const name = isAccess(target) && accessedName(target);
    if (name) assigned.properties.add(name);
    if (ts.isIdentifier(node.left)) assigned.variables.push(node.left);
  });
  return assigned;
});

/**
 * Where objects travel in a project: through variables, calls, returns, containers and properties. It ignores the
 * order of statements and does not tell one call of a function from another, so it errs towards "may reach".
 */
export class FlowGraph {
  readonly world: World;
  readonly links: ModuleLinks;
  readonly classes = new Map<ts.Node, ClassThing>();
  /** Each named type, with what may be given it. */
  readonly annotations: { type: ts.TypeNode; value: Cell }[] = [];
  domain!: Domain;
  private readonly cells = new Map<ts.Node, Cell>();
  private readonly variables = new Map<Binding, Cell>();
  private readonly globals = new Map<ts.Node, Map<string, Cell>>();
  private readonly functions = new Map<ts.Node, FunctionThing>();

  constructor(
    readonly project: Project,
    readonly sources: ReadonlySet<Source>,
  ) {
    this.world = new World(new Set(['user', ...[...sources].flatMap(({ tree }) => [...assignedIn(tree).properties])]));
    this.links = new ModuleLinks(this);
  }

  solve(domain: Domain): void {
    this.domain = domain;
    for (const { tree } of this.sources) this.visit(tree);
    this.world.solver.allowFor(this.cells.size);
    this.world.solver.solve();
  }

  /** What an expression may be. For use once the graph is solved. */
  thingsAt(node: ts.Node): Thing[] {
    return [...(this.cells.get(node)?.things ?? [])];
  }

  /** Adds an expression to the graph, once. */
  value(node: ts.Expression): Cell {
    let cell = this.cells.get(node);
    if (!cell) this.cells.set(node, (cell = visitExpression(this, node)));
    return cell;
  }

  visit(node: ts.Node): void {
    if (ts.isTypeNode(node) || visitDeclaration(this, node)) return;
    node.forEachChild((child) => {
      if (ts.isExpression(child) && child !== (node as ts.NamedDeclaration).name) this.value(child);
      else this.visit(child);
    });
  }

  variable(binding: Binding): Cell {
    return entry(this.variables, binding, () => this.world.cell());
  }

  /** A global that a file makes by assigning to it, as that file sees it. */
  undeclared(name: ts.Identifier): Cell | undefined {
    return entry(this.globals, name.getSourceFile(), () => {
      const globals = assignedIn(name.getSourceFile()).variables.filter(
        (each) => !bindingOf(each) && each.text !== 'exports' && !(each.text in globalThis),
      );
      return new Map(globals.map(({ text }) => [text, this.world.cell()]));
    }).get(name.text);
  }

  functionAt(node: FunctionNode): FunctionThing {
    return entry(this.functions, node, () => new FunctionThing(this.world, node));
  }
}
