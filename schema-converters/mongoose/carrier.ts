import { ts } from 'ts-morph';
import { Closure, Getter, type Value } from '../../analysis/evaluate/values.js';
import { declaredParameters } from '../../analysis/flow/functions.js';
import type { IsDropped, Porter } from '../../analysis/portable-code.js';
import { bindingOf, isWritten, referencesTo } from '../../analysis/scope.js';
import {
  contains,
  hasModifier,
  isFunction,
  isWithin,
  walk,
  withWrappers,
  type FunctionNode,
} from '../../analysis/syntax.js';
import {
  documentType,
  fieldAt,
  lostNames,
  withInnerFields,
  type CarriedFunction,
  type Shape,
} from '../document-model.js';
import { capturesOf } from './captures.js';
import { hasKeptOptions } from './conversions.js';
import { ARRAY_MEMBERS, DOCUMENT_MEMBERS, isLostInside, KEPT_MEMBERS } from './internals.js';
import type { SchemaRecord } from './schema-record.js';
import { hasThis, selfTypesIn, textWith } from './self-types.js';

export const functionCode = ({ isAsync, parameters, body }: CarriedFunction): string =>
  `${isAsync ? 'async ' : ''}function (${parameters.join(', ')}) ${body}`;

/** A function's body with its uses of Mongoose rewritten. */
export interface Rewritten {
  body: string;
  isDropped: IsDropped;
}

/** A function of a model that needs more than a copy. It is carried over if its queries can be rewritten. */
export interface Deferred {
  model: Shape;
  node: FunctionNode;
  /** A hook or a validator is called by the model itself. */
  role: 'static' | 'method' | 'hook';
  name: string;
  /** The parameter that a document is given in. */
  documentAt?: number;
  carried?: CarriedFunction;
  carry(rewritten: Rewritten): void;
}

function isMovable(value: Value): value is Closure {
  if (!(value instanceof Closure) || value.node.asteriskToken) return false;
  return !ts.isArrowFunction(value.node) || !hasThis(value.node);
}

/** Decides which of the user's functions do the same on a converted document of one shape, and copies them. */
export class Carrier {
  /** Makes sure that a virtual or a method of the shape has been looked at. */
  prepare: (name: string) => void = () => {};
  /** The virtuals and methods of all schemas. A document inside this one may turn out to lack them. */
  private readonly ownNames: Set<string>;

  constructor(
    readonly shape: Shape,
    private readonly porter: Porter,
    private readonly records: SchemaRecord[],
    private readonly deferred: Deferred[],
  ) {
    this.ownNames = new Set(records.flatMap((each) => [...each.virtuals.keys(), ...each.members('methods').keys()]));
  }

  private copy(value: Closure, rewritten?: Rewritten): CarriedFunction | undefined {
    const { node } = value;
    const [parameters, body] = [declaredParameters(node), node.body!];
    const types = selfTypesIn(body);
    const isDropped: IsDropped = (part) => types.some((type) => isWithin(part, type)) || !!rewritten?.isDropped(part);
    if (!this.porter.admit(node, [...parameters, body], capturesOf(value, this.records), isDropped)) return undefined;
    const text = textWith(body, types, documentType(this.shape));
    return {
      isAsync: hasModifier(node, ts.SyntaxKind.AsyncKeyword),
      parameters: parameters.map((parameter) => parameter.getText()),
      body: rewritten?.body ?? (ts.isBlock(body) ? text : `{ return ${text}; }`),
    };
  }

  /** `documentAt` is the parameter that the document is given in, besides `this`. */
  function(value: Value, documentAt?: number): CarriedFunction | undefined {
    if (!isMovable(value)) return undefined;
    const given = declaredParameters(value.node)[documentAt ?? -1]?.name;
    if (given && !ts.isIdentifier(given)) return undefined;
    // A plugin may pass the document on to a function that this schema has not given it.
    const isPassedToNothing = ({ parent }: ts.Node): boolean => {
      const binding = ts.isCallExpression(parent) && ts.isIdentifier(parent.expression) && bindingOf(parent.expression);
      return !!binding && capturesOf(value, this.records)(binding) === 'undefined';
    };
    const uses = given ? referencesTo(given).filter((use) => !isPassedToNothing(use)) : [];
    return this.usesOnlyKept(value.node.body!, uses) ? this.copy(value) : undefined;
  }

  /** Keeps a function for a second try, once its queries are rewritten. `take` is given the copy if that works. */
  defer(
    value: Value,
    what: Pick<Deferred, 'role' | 'name' | 'documentAt'>,
    take: (carried: CarriedFunction) => void,
  ): void {
    if (this.shape.kind !== 'model' || !isMovable(value) || value instanceof Getter) return;
    const deferred: Deferred = {
      ...what,
      model: this.shape,
      node: value.node,
      carry: (rewritten) => {
        deferred.carried = this.copy(value, rewritten);
        if (deferred.carried) take(deferred.carried);
      },
    };
    this.deferred.push(deferred);
  }

  /** The value of an option, given as its property or as the arguments of its method. The functions in it have the document as `this`. */
  option({ value, node }: { value: Value; node?: ts.Node }): string | undefined {
    const carried = this.function(value);
    if (value instanceof Closure) return carried && functionCode(carried);
    if (!node || !(ts.isPropertyAssignment(node) || ts.isCallExpression(node))) return undefined;
    const parts = ts.isCallExpression(node) ? node.arguments : [node.initializer];
    // A function that it only names would not be looked into.
    const isPlain = (part: ts.Node): boolean =>
      !contains(part, (each) => ts.isIdentifier(each) && isFunctionWithThis(each)) && this.usesOnlyKept(part, []);
    if (!parts.every(isPlain) || !this.porter.admit(node, parts)) return undefined;
    const text = parts.map((part) => part.getText()).join(', ');
    return ts.isCallExpression(node) ? `[${text}]` : text;
  }

  /** Whether a converted document has this, as Mongoose's did. An unknown name is one that the code itself puts there. */
  private isKept(name: string): boolean {
    const { shape } = this;
    const { methods } = shape.behaviour;
    const field = fieldAt(shape, name);
    if (field)
      return withInnerFields([field]).every(
        ({ foreign, custom, type }) => !foreign && !custom.has('get') && !custom.has('set') && type !== 'Map',
      );
    this.prepare(name);
    if (shape.virtuals.has(name))
      return shape.virtuals.get(name) !== undefined && !lostNames(shape.behaviour.setters).includes(name);
    if (methods.has(name)) return methods.get(name) !== undefined;
    if (isLostInside(shape, name)) return false;
    // Those two may reach any field by a name in text.
    return (
      name !== 'get' && name !== 'set' && name !== '__v' && (KEPT_MEMBERS.has(name) || !DOCUMENT_MEMBERS.has(name))
    );
  }

  private usesOnlyKept(root: ts.Node, others: ts.Node[]): boolean {
    const subjects = [...others];
    walk(root, (node) => void (node.kind === ts.SyntaxKind.ThisKeyword && subjects.push(node)));
    const reads = new Set<ts.Node>();
    for (const subject of subjects) {
      const { parent } = withWrappers(subject);
      if (
        ts.isVariableDeclaration(parent) &&
        ts.isIdentifier(parent.name) &&
        !referencesTo(parent.name).some(isWritten)
      ) {
        subjects.push(...referencesTo(parent.name));
        continue;
      }
      if (
        !ts.isPropertyAccessExpression(parent) ||
        ts.isDeleteExpression(parent.parent) ||
        !this.isKept(parent.name.text) ||
        (/^to(Object|JSON)$/.test(parent.name.text) &&
          ts.isCallExpression(parent.parent) &&
          !hasKeptOptions(parent.parent))
      )
        return false;
      reads.add(parent);
    }
    const isLost = (node: ts.Node): boolean => {
      if (!ts.isPropertyAccessExpression(node) || reads.has(node) || isWritten(node)) return false;
      const name = node.name.text;
      const isMember = (DOCUMENT_MEMBERS.has(name) && !KEPT_MEMBERS.has(name)) || ARRAY_MEMBERS.has(name);
      return this.ownNames.has(name) || (isMember && contains(node, (part) => reads.has(part)));
    };
    return !contains(root, isLost);
  }
}

function isFunctionWithThis(name: ts.Identifier): boolean {
  const declaration = bindingOf(name)?.parent;
  return declaration !== undefined && contains(declaration, (part) => isFunction(part) && hasThis(part));
}
