import { ts } from 'ts-morph';
import { entry } from '../collections.js';
import { bindingOf } from '../scope.js';
import { calledName, decoratorsOf, propertyOf, stringOf, unwrap, walk } from '../syntax.js';
import type { Cell } from './cell.js';
import { ClassThing, declaredParameters, type FunctionThing } from './functions.js';
import type { FlowGraph } from './graph.js';
import type { Thing } from './thing.js';

/** A token by its text, or by the name that it goes under in every file. */
const tokenOf = (node: ts.Expression): string => stringOf(node) ?? unwrap(node).getText();

/** What a dependency injector such as NestJS's gives to decorated classes. */
export class Injection {
  private providers?: Map<string, (ts.Expression | undefined)[]>;

  /** `instanceOf` says what stands for a class of the ORM's own, such as its connection. */
  constructor(
    private readonly graph: FlowGraph,
    private readonly instanceOf: (thing: Thing) => Thing | undefined,
  ) {}

  /** The `useValue` of each `{ provide }` for a token. One that is provided in another way has none. */
  private providedFor(token: string): (ts.Expression | undefined)[] {
    if (!this.providers) {
      const providers = (this.providers = new Map<string, (ts.Expression | undefined)[]>());
      for (const { tree, text } of this.graph.sources)
        if (/\b(provide|overrideProvider)\b/.test(text))
          walk(tree, (node) => {
            const isOverride = ts.isCallExpression(node) && calledName(node) === 'overrideProvider';
            const object = ts.isObjectLiteralExpression(node) ? node : undefined;
            const given = isOverride ? node.arguments[0] : propertyOf(object, 'provide');
            if (given) entry(providers, tokenOf(given), () => []).push(propertyOf(object, 'useValue'));
          });
    }
    return this.providers.get(token) ?? [];
  }

  private byToken(token: string): Cell | undefined {
    const { graph } = this;
    const values = this.providedFor(token);
    if (values.length === 0) return undefined;
    const cell = graph.world.cell();
    // They may be in a file that has not been visited yet.
    graph.world.later(() => {
      for (const value of values) (value ? graph.value(value) : graph.world.cell(graph.world.outside)).into(cell);
    });
    return cell;
  }

  private byType({ type }: ts.ParameterDeclaration): Cell | undefined {
    const { graph } = this;
    const name = type && ts.isTypeReferenceNode(type) && ts.isIdentifier(type.typeName) ? type.typeName : undefined;
    const binding = name && bindingOf(name);
    if (!binding) return undefined;
    const cell = this.byToken(name.text) ?? graph.world.cell();
    graph
      .variable(binding)
      .each((thing) =>
        cell.add(
          this.instanceOf(thing) ??
            (thing.constructor === ClassThing ? (thing as ClassThing).instance : graph.world.outside),
        ),
      );
    graph.world.solver.whenSettled(() => cell.things.size > 0 || cell.add(graph.world.outside));
    return cell;
  }

  private valueFor(node: ts.ParameterDeclaration | ts.PropertyDeclaration): Cell | undefined {
    const [decorator, ...others] = decoratorsOf(node);
    if (!decorator) return ts.isParameter(node) ? this.byType(node) : undefined;
    const { expression: call } = decorator;
    const [token, ...more] = ts.isCallExpression(call) && others.length === 0 ? call.arguments : [];
    if (!token || more.length > 0) return undefined;
    const name = (call as ts.CallExpression).expression.getText();
    return name === 'InjectModel'
      ? this.graph.value(token)
      : name === 'Inject'
        ? this.byToken(tokenOf(token))
        : undefined;
  }

  /** What a decorated field is given, where that can be told. */
  field(node: ts.PropertyDeclaration): Cell | undefined {
    return this.valueFor(node);
  }

  /** Follows the decorators of a class, once its members have been visited. */
  visit(node: ts.ClassLikeDeclaration, initialiser: FunctionThing | undefined): void {
    const { graph } = this;
    const parameters = node.members.flatMap((member) => (ts.isFunctionLike(member) ? member.parameters : []));
    for (const { expression } of [node, ...node.members, ...parameters].flatMap(decoratorsOf))
      for (const part of ts.isCallExpression(expression) ? [expression.expression, ...expression.arguments] : [])
        graph.value(part);
    if (!initialiser || decoratorsOf(node).length === 0) return;
    declaredParameters(initialiser.node).forEach((parameter, index) => {
      const value = this.valueFor(parameter);
      if (value) initialiser.inject(index, value);
    });
    // The injector makes an instance, whoever else does.
    initialiser.callFromOutside('', node);
  }
}
