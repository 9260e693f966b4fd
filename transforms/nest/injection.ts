import { ts } from 'ts-morph';
import { words } from '../../analysis/collections.js';
import { exportedValue } from '../../analysis/exported-values.js';
import type { Cell } from '../../analysis/flow/cell.js';
import { ClassThing, declaredParameters, FunctionThing } from '../../analysis/flow/functions.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { Injection } from '../../analysis/flow/injection.js';
import { Thing, type Call, type Property } from '../../analysis/flow/thing.js';
import { bindingOf, constantValue } from '../../analysis/scope.js';
import { decoratorsOf, isFunction, stringOf, unwrap, walk } from '../../analysis/syntax.js';

const INPUT_DECORATORS = words('Body Query Param Headers MessageBody Payload');
const CARRIER_DECORATORS = words('Req Request Res Response ConnectedSocket');

/** NestJS's `ExecutionContext`, which leads to the request. */
class ContextThing extends Thing {
  read(_property: Property, into: Cell): void {
    into.add(this.world.outside);
  }

  override callMethod(name: string | undefined, { result }: Call): void {
    const givesRequest = /^get(Request|Response|Client)$/.test(name ?? '');
    result.add(
      name?.startsWith('switchTo') ? this : this.world.outsider(givesRequest ? 'express' : 'a package', givesRequest),
    );
  }
}

/** A gateway may also be built on `ws`, whose `emit` sends nothing. */
function isSocketIoType(type: ts.TypeNode | undefined): boolean {
  const name = type && ts.isTypeReferenceNode(type) && ts.isIdentifier(type.typeName) ? type.typeName : undefined;
  const declaration = name && ts.findAncestor(bindingOf(name), ts.isImportDeclaration);
  return !!declaration && stringOf(declaration.moduleSpecifier) === 'socket.io';
}

/** A gateway's hooks are given the socket, which carries what the guards have put on it. */
function isConnectedSocket(node: ts.Node): boolean {
  const { parent: method } = node;
  if (!ts.isMethodDeclaration(method) || method.parameters[0] !== node || !ts.isClassLike(method.parent)) return false;
  const isGateway = ts.getDecorators(method.parent)?.some((each) => each.getText().startsWith('@WebSocketGateway('));
  return !!isGateway && /^handle(Connection|Disconnect)$/.test(method.name.getText());
}

/** The first parameter of an exception filter. */
function isCaughtError(node: ts.Node): boolean {
  const { parent: method } = node;
  if (!ts.isMethodDeclaration(method) || method.parameters[0] !== node || method.name.getText() !== 'catch')
    return false;
  return decoratorsOf(method.parent).some((each) => each.getText().startsWith('@Catch('));
}

/** The one decorator of a parameter or a field, as a call. */
function decoratorOf(node: ts.ParameterDeclaration | ts.PropertyDeclaration): ts.CallExpression | undefined {
  const [only, ...others] = ts.getDecorators(node) ?? [];
  return only && others.length === 0 && ts.isCallExpression(only.expression) ? only.expression : undefined;
}

/** Adds what NestJS gives to the parameters of routes and guards, and what an ORM's own decorators inject. */
export class NestInjection extends Injection {
  private readonly context: Thing;

  constructor(
    private readonly flow: FlowGraph,
    instanceOf: (thing: Thing) => Thing | undefined,
    private readonly injectedBy: (decorator: ts.CallExpression) => Thing | undefined,
  ) {
    super(flow, instanceOf);
    this.context = new ContextThing(flow.world);
    for (const { text, tree } of flow.sources) if (text.includes('@nestjs/')) walk(tree, (node) => this.prepare(node));
  }

  /** The function that `createParamDecorator` has made a decorator from. */
  private factoryOf(name: ts.Expression): FunctionThing | undefined {
    const binding = ts.isIdentifier(name) ? bindingOf(name) : undefined;
    const made = binding && (constantValue(binding) ?? exportedValue(this.flow.project, binding));
    const isMade = made && ts.isCallExpression(made) && made.expression.getText() === 'createParamDecorator';
    const factory = isMade && made.arguments[0] && unwrap(made.arguments[0]);
    return factory && isFunction(factory) ? this.flow.functionAt(factory) : undefined;
  }

  private given(node: ts.ParameterDeclaration | ts.PropertyDeclaration): Cell | undefined {
    const { flow } = this;
    const { world } = flow;
    const call = decoratorOf(node);
    if (!call && isConnectedSocket(node)) return world.cell(world.outsider('express', true));
    if (!call && isCaughtError(node)) return world.cell(world.outsider('error', false));
    if (!call) return node.type?.getText() === 'ExecutionContext' ? world.cell(this.context) : undefined;
    const [name, [first, ...more]] = [call.expression.getText(), call.arguments];
    const own = this.injectedBy(call);
    if (own) return world.cell(own);
    if (INPUT_DECORATORS.has(name)) return world.cell(world.input);
    if (CARRIER_DECORATORS.has(name)) return world.cell(world.outsider('express', true));
    if (name === 'WebSocketServer' && isSocketIoType(node.type)) return world.cell(world.outsider('socket.io', false));
    const lazy =
      first && ts.isCallExpression(first) && first.expression.getText() === 'forwardRef' && first.arguments[0];
    if (name === 'Inject' && lazy && isFunction(lazy)) {
      const instances = world.cell();
      flow
        .functionAt(lazy)
        .returned.each((thing) => instances.add(thing instanceof ClassThing ? thing.instance : world.outside));
      return instances;
    }
    // A pipe may put anything in the place of the value.
    const isPlain = more.length === 0 && (!first || ts.isStringLiteralLike(first));
    return isPlain ? this.factoryOf(call.expression)?.returned : undefined;
  }

  override field(node: ts.PropertyDeclaration): Cell | undefined {
    return this.given(node) ?? super.field(node);
  }

  private prepare(node: ts.Node): void {
    if (!isFunction(node)) return;
    declaredParameters(node).forEach((parameter, index) => {
      const value = this.given(parameter);
      if (value) this.flow.functionAt(node).inject(index, value);
    });
  }
}
