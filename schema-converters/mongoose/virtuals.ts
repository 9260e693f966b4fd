import { ts } from 'ts-morph';
import { Closure } from '../../analysis/evaluate/values.js';
import type { Porter } from '../../analysis/portable-code.js';
import { contains, isFunction } from '../../analysis/syntax.js';
import { fieldAt, withInnerFields, type Shape } from '../document-model.js';
import { ARRAY_MEMBERS, DOCUMENT_MEMBERS } from './internals.js';
import type { Virtual } from './schema-record.js';

/** The body of a virtual's one getter, if it takes nothing but `this`. */
function bodyOf({ getters, populates }: Virtual): ts.Block | undefined {
  const [getter] = getters;
  if (populates || getters.length !== 1 || !(getter instanceof Closure) || ts.isArrowFunction(getter.node))
    return undefined;
  const { node } = getter;
  const isPlain =
    !node.asteriskToken && !node.modifiers && node.parameters.every(({ name }) => name.getText() === 'this');
  return isPlain && ts.isBlock(node.body!) ? node.body : undefined;
}

/**
 * Carries over each getter that only reads plain fields, or other such getters, from the document. `ownNames` are the
 * virtuals and methods of all schemas, which a document inside this one may turn out to lack.
 */
export function readVirtuals(shape: Shape, given: Map<string, Virtual>, ownNames: Set<string>, porter: Porter): void {
  const isPlainField = (name: string): boolean => {
    const field = fieldAt(shape, name);
    return (
      !!field &&
      withInnerFields([field]).every((each) => !each.foreign && !each.custom.has('get') && each.type !== 'Map')
    );
  };
  const carry = (name: string): string | undefined => {
    const virtual = given.get(name);
    if (!virtual || shape.virtuals.has(name)) return shape.virtuals.get(name);
    shape.virtuals.set(name, undefined);
    const body = bodyOf(virtual);
    const needsDocument = (node: ts.Node): boolean => {
      if (isFunction(node) && !ts.isArrowFunction(node)) return true;
      if (node.kind === ts.SyntaxKind.ThisKeyword) return !ts.isPropertyAccessExpression(node.parent);
      if (!ts.isPropertyAccessExpression(node)) return false;
      const read = node.name.text;
      if (node.expression.kind === ts.SyntaxKind.ThisKeyword)
        return !isPlainField(read) && !(read === 'id' && shape.behaviour.hasIdVirtual) && carry(read) === undefined;
      const isMember = (DOCUMENT_MEMBERS.has(read) || ARRAY_MEMBERS.has(read)) && !/^(toString|equals|id)$/.test(read);
      return ownNames.has(read) || (isMember && node.getText().startsWith('this'));
    };
    shape.virtuals.set(name, body && !contains(body, needsDocument) ? porter.copy(body) : undefined);
    return shape.virtuals.get(name);
  };
  for (const [name, { hasSetter, populates }] of given) {
    const [head, ...rest] = name.split('.');
    const owner = rest.length > 0 ? fieldAt(shape, head)?.shape : undefined;
    // A getter in a nested object has the whole document as `this`.
    if (rest.length > 0) (owner ?? shape).virtuals.set(owner ? rest[0]! : head!, undefined);
    else carry(name);
    if (populates) shape.behaviour.populates.add(name);
    if (hasSetter) shape.behaviour.setters.add(name);
  }
}
