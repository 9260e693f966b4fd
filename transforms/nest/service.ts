import { ts } from 'ts-morph';
import { unique } from '../../analysis/collections.js';
import { isTypeScriptPath } from '../../analysis/files.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import type { Thing } from '../../analysis/flow/thing.js';
import { isReference, referencesTo } from '../../analysis/scope.js';
import {
  accessedName,
  calledName,
  contains,
  hasModifier,
  isAccess,
  isFunction,
  keyOf,
  ownerOfThis,
  propertyOf,
  walk,
} from '../../analysis/syntax.js';
import { droppedBy } from '../carried-code.js';
import { helper, mapParts, partsOf, source, type Part, type Replacement } from '../edits/code.js';
import { itemSpan } from '../edits/lines.js';
import type { PlanInput } from '../planning.js';
import { replacementsOf, type Step } from '../units.js';

const isClient = (part: Part): boolean => part.kind === 'imported' && part.from === 'client';

/** The class whose instance `this` is at a place, once its constructor has run. */
function ownerAt(node: ts.Node): ts.Node | undefined {
  const member = ownerOfThis(node);
  return member && isFunction(member) && !hasModifier(member, ts.SyntaxKind.StaticKeyword) ? member.parent : undefined;
}

/** What stands between two items of a list: a line end if the list has one before its first. */
function separatorIn([first]: readonly ts.Node[]): string {
  const space = /\n[ \t]*$/.exec(first!.getFullText().slice(0, first!.getLeadingTriviaWidth()));
  return `,${space?.[0] ?? ' '}`;
}

/** Gives Prisma to the NestJS classes that had models injected, and takes away the models that they no longer use. */
class Services {
  private readonly all: Replacement[];
  private readonly added: Replacement[] = [];
  private readonly wired = new Set<ts.Node>();

  constructor(
    private readonly graph: FlowGraph,
    private readonly input: PlanInput,
    steps: Step[],
    private readonly isOfOrm: (thing: Thing) => boolean,
  ) {
    this.all = replacementsOf(steps);
  }

  /** The `imports` of each module that provides a class. None if the class may be made in any other way. */
  private importLists(node: ts.ClassDeclaration): ts.ArrayLiteralExpression[] | undefined {
    const { graph, input } = this;
    const lists: (ts.Node | undefined)[] = [];
    const visit = (name: ts.Node): void => {
      if (!ts.isIdentifier(name) || name.text !== node.name?.text || !isReference(name)) return;
      const { parent } = name;
      const holder = ts.isArrayLiteralExpression(parent) ? parent.parent : parent;
      const key = ts.isPropertyAssignment(holder) ? keyOf(holder.name) : undefined;
      const isLookUp =
        ts.isCallExpression(parent) && /^(get|resolve|Inject)$/.test(calledName(parent) ?? parent.expression.getText());
      if (key === 'providers' || key === 'controllers')
        lists.push(propertyOf(holder.parent as ts.Expression, 'imports'));
      else if (!(
        isLookUp ||
        /^(exports|inject|provide|useExisting)$/.test(key ?? '') ||
        ts.isArrowFunction(parent) ||
        isAccess(parent) ||
        ts.isTypeReferenceNode(parent) ||
        ts.isExportSpecifier(parent)
      ))
        lists.push(undefined);
    };
    for (const { text, tree } of graph.project.sources.values())
      if (text.includes(node.name?.text ?? '')) walk(tree, visit);
    const isEditable = (list: ts.Node | undefined): list is ts.ArrayLiteralExpression =>
      !!list &&
      ts.isArrayLiteralExpression(list) &&
      list.elements.length > 0 &&
      !input.eachFileAlone &&
      input.isSelected(list.getSourceFile().fileName);
    return lists.length > 0 && lists.every(isEditable) ? unique(lists) : undefined;
  }

  private wire(list: ts.ArrayLiteralExpression): void {
    if (this.wired.has(list) || list.elements.some((each) => each.getText() === 'PrismaModule')) return;
    this.wired.add(list);
    const node = list.elements.at(-1)!;
    this.added.push({
      node,
      code: [separatorIn(list.elements), helper('PrismaModule')],
      span: { start: node.end, end: node.end },
    });
  }

  private deadAmong(node: ts.ClassDeclaration, injected: ts.ParameterDeclaration[]): ts.ParameterDeclaration[] {
    const isDropped = droppedBy(this.all.filter((each) => each.node.getSourceFile() === node.getSourceFile()));
    return injected.filter((parameter) => {
      const name = parameter.name.getText();
      const isUse = (part: ts.Node): boolean =>
        (isAccess(part) && accessedName(part) === name) ||
        (ts.isBindingElement(part) && (part.propertyName ?? part.name).getText() === name);
      return (
        hasModifier(parameter, ts.SyntaxKind.PrivateKeyword) &&
        contains(node, isUse) &&
        !contains(node, (part) => isUse(part) && !isDropped(part)) &&
        referencesTo(parameter.name as ts.Identifier).every(isDropped)
      );
    });
  }

  private visit(node: ts.ClassDeclaration, constructor: ts.ConstructorDeclaration): void {
    const { parameters } = constructor;
    const thing = this.graph.functionAt(constructor);
    const injected = parameters.filter((_, index) => [...thing.parameters[index]!.things].some(this.isOfOrm));
    const own = this.all.filter((each) => ownerAt(each.node) === node && partsOf(each.code).some(isClient));
    const earlier = parameters.some((each) => /\bprisma: PrismaService$/.test(each.getText()));
    // Code that calls the constructor itself counts on its parameters.
    const isOpen = thing.callers.size === 0 && injected.length > 0;
    const isFree = !contains(node, (part) => ts.isIdentifier(part) && part.text === 'prisma');
    const isNest = this.input.project.dependsOn('@nestjs/common', this.input.layout.home);
    const lists = isNest && isOpen && isFree && own.length > 0 ? this.importLists(node) : undefined;
    const dead = isOpen ? this.deadAmong(node, injected) : [];
    if (lists) {
      const parameter = ['private readonly prisma: ', helper('PrismaService')];
      const replaced = dead.shift();
      const [first] = injected as [ts.ParameterDeclaration];
      this.added.push(
        replaced
          ? { node: replaced, code: parameter }
          : { node: first, code: [parameter, separatorIn(parameters), source(first)] },
      );
      for (const list of lists) this.wire(list);
    }
    for (const node of dead)
      this.added.push({ node, code: '', span: itemSpan(parameters, node, (each) => dead.includes(each)) });
    for (const each of lists || earlier ? own : [])
      each.code = mapParts(each.code, (part) => (isClient(part) ? { ...part, isInjected: true } : part));
  }

  steps(): Step[] {
    for (const [node, { initialiser }] of this.graph.classes)
      if (
        initialiser &&
        ts.isClassDeclaration(node) &&
        ts.getDecorators(node) &&
        isTypeScriptPath(node.getSourceFile().fileName)
      )
        this.visit(node, initialiser.node as ts.ConstructorDeclaration);
    return this.added.map((each) => ({ node: each.node, outcome: [each], needs: [] }));
  }
}

/** The further steps for classes that had models injected. `isOfOrm` tells a model or a connection. */
export function serviceSteps(
  graph: FlowGraph,
  input: PlanInput,
  steps: Step[],
  isOfOrm: (thing: Thing) => boolean,
): Step[] {
  return new Services(graph, input, steps, isOfOrm).steps();
}
