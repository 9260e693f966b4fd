import { ts } from 'ts-morph';
import { words } from '../../analysis/collections.js';
import { bindingOf, constantValue, isReassigned, isWritten, referencesTo } from '../../analysis/scope.js';
import { accessedName, isAccess, isFunction, keyOf, unwrap, withWrappers } from '../../analysis/syntax.js';
import { associationOf, fieldOf, isToMany, type Model } from '../data-model.js';
import { BUILT_IN_MEMBERS, isPlainSet, KEPT_MEMBERS } from './row-members.js';

/** They give each item to a callback, and keep none. */
const VISITORS = words('map flatMap forEach some every reduce');

/** Whether only the truth of an expression matters. */
function isTested(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isConditionalExpression(parent)) return parent.condition === node;
  if (ts.isBinaryExpression(parent))
    return (
      /^[!=]==?$/.test(parent.operatorToken.getText()) ||
      (parent.operatorToken.getText() === '&&' && parent.left === node)
    );
  return ts.isIfStatement(parent) || ts.isPrefixUnaryExpression(parent);
}

/** Tells whether code does nothing with a row that a converted row could not do. */
export class RowCode {
  private readonly seen = new Set<ts.Node>();

  /** `hasMethod` says whether one of the user's own methods is carried over. */
  constructor(
    private readonly models: Model[],
    private readonly hasMethod: (model: Model, name: string) => boolean,
  ) {}

  /** The row is given in a parameter, or put in a variable. */
  allowsName(name: ts.BindingName, model: Model, isList = false): boolean {
    if (this.seen.has(name)) return true;
    this.seen.add(name);
    if (ts.isIdentifier(name)) return referencesTo(name).every((use) => this.allows(use, model, isList));
    return (
      !isList &&
      ts.isObjectBindingPattern(name) &&
      name.elements.every(({ dotDotDotToken, propertyName, name: local }) => {
        const key = keyOf(propertyName ?? (local as ts.Identifier));
        const isValue = key === 'dataValues' || model.behaviour.getters.has(key ?? '') || fieldOf(model, key);
        return !dotDotDotToken && isValue;
      })
    );
  }

  /** One expression that is the row, or a list of such rows. */
  allows(expression: ts.Node, model: Model, isList = false): boolean {
    const node = withWrappers(expression);
    const { parent } = node;
    if (isWritten(node)) return false;
    if (ts.isVariableDeclaration(parent)) return this.allowsName(parent.name, model, isList);
    if (ts.isExpressionStatement(parent) || ts.isVoidExpression(parent) || isTested(node)) return true;
    if (ts.isBinaryExpression(parent) && /^(\|\||\?\?)$/.test(parent.operatorToken.getText()))
      return this.allows(parent, model, isList);
    if (isAccess(parent) && parent.expression === node)
      return isList ? this.allowsOnList(parent, model) : this.allowsMember(parent, model);
    if (ts.isForOfStatement(parent) && ts.isVariableDeclarationList(parent.initializer))
      return isList && this.allowsName(parent.initializer.declarations[0]!.name, model);
    return ts.isCallExpression(parent) && this.allowsArgument(parent, node, model, isList);
  }

  private allowsMember(access: ts.AccessExpression, model: Model): boolean {
    const name = accessedName(access);
    const { parent } = access;
    const call = ts.isCallExpression(parent) && parent.expression === access ? parent : undefined;
    // A computed key that is not called names an attribute.
    if (name === undefined || fieldOf(model, name)) return !call;
    if (model.behaviour.methods.has(name))
      return this.hasMethod(model, name) && (call !== undefined || !model.code.bound.has(name));
    if (name === 'set') return call !== undefined && isPlainSet(call) && this.allows(call, model);
    if (BUILT_IN_MEMBERS.has(name)) return KEPT_MEMBERS.has(name);
    const association = associationOf(model, name);
    const related = association?.target ?? this.models.find(({ originalName }) => originalName === name);
    return !related || this.allows(access, related, association && isToMany(association));
  }

  private allowsOnList(access: ts.AccessExpression, model: Model): boolean {
    const name = accessedName(access);
    if (name === 'length') return true;
    if (name === undefined || /^\d+$/.test(name)) return this.allows(access, model);
    const call = access.parent;
    const [callback] = ts.isCallExpression(call) ? call.arguments : [];
    if (!callback || !isFunction(callback)) return false;
    const [item, , list] = callback.parameters.slice(name === 'reduce' ? 1 : 0);
    if (list || (item && !this.allowsName(item.name, model))) return false;
    if (name === 'reduce') return (call as ts.CallExpression).arguments.length > 1;
    return (
      VISITORS.has(name) || ((name === 'filter' || name === 'find') && this.allows(call, model, name === 'filter'))
    );
  }

  /** The row may be given to a function of the same file, which is copied along. */
  private allowsArgument(call: ts.CallExpression, argument: ts.Node, model: Model, isList: boolean): boolean {
    const position = call.arguments.indexOf(argument as ts.Expression);
    const callee = unwrap(call.expression);
    if (callee.getText() === 'Object.assign') return position === 0 && !isList && this.allows(call, model);
    const binding = ts.isIdentifier(callee) ? bindingOf(callee) : undefined;
    const declared = binding && !isReassigned(binding) ? (constantValue(binding) ?? binding.parent) : undefined;
    if (!declared || !isFunction(declared) || position < 0 || call.arguments.some(ts.isSpreadElement)) return false;
    const parameter = declared.parameters[position];
    return (
      !declared.parameters.some(({ dotDotDotToken }) => dotDotDotToken) &&
      (!parameter || this.allowsName(parameter.name, model, isList))
    );
  }
}
