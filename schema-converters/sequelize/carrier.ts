import { ts } from 'ts-morph';
import { words } from '../../analysis/collections.js';
import { Closure, Getter, isPrimitive, Obj, type Value } from '../../analysis/evaluate/values.js';
import { declaredParameters } from '../../analysis/flow/functions.js';
import type { Captures, IsDropped, Porter } from '../../analysis/portable-code.js';
import { bindingOf, isWritten, referencesTo } from '../../analysis/scope.js';
import {
  accessedName,
  contains,
  enclosingFunction,
  hasModifier,
  isAccess,
  isFunction,
  walk,
} from '../../analysis/syntax.js';
import type { Model } from '../data-model.js';
import type { Followed, Member, Rewritten } from '../model-code.js';
import { RowCode } from './row-code.js';
import { KEPT_MEMBERS, NAMED_ACCESSORS } from './row-members.js';

/** They reach the database, whichever row they are called on. `update` does too, but many other things have it. */
const QUERYING = words('save reload destroy restore increment decrement');

export type Role = Followed['role'] | 'getter' | 'setter' | 'default';

/** How many arguments a copy is given. The others would be Sequelize's options. */
const PARAMETERS: Record<Role, number> = {
  method: Infinity,
  static: Infinity,
  hook: 1,
  validator: 1,
  getter: 1,
  setter: 2,
  default: 0,
};

/** The rewritten bodies of the functions that make queries. */
export type Bodies = ReadonlyMap<ts.Node, Rewritten>;

/** An object key that stays an own property whatever its text. */
export const keyCode = (name: string): string => (name === '__proto__' ? `["${name}"]` : JSON.stringify(name));

/** The code for a value that is made of nothing but constants. */
export function literalCode(value: Value, depth = 0): string | undefined {
  if (typeof value === 'string') return JSON.stringify(value);
  if (isPrimitive(value) || value instanceof RegExp) return String(value);
  const isPlain = value instanceof Obj && value.constructor === Obj && !value.open && !value.parent;
  if ((!Array.isArray(value) && !isPlain) || depth > 8) return undefined;
  const entries = Array.isArray(value) ? [...value.entries()] : [...(value as Obj).properties];
  const parts = entries.map(([key, item]) => {
    const code = literalCode(item, depth + 1);
    return code && (typeof key === 'string' ? `${keyCode(key)}: ${code}` : code);
  });
  if (parts.includes(undefined)) return undefined;
  return Array.isArray(value) ? `[${parts.join(', ')}]` : `{ ${parts.join(', ')} }`;
}

/** The constants that a function has from the factory around it. */
function capturesOf({ frame }: Closure): Captures {
  return (binding) => {
    const holder = enclosingFunction(binding) && !referencesTo(binding).some(isWritten) && frame.holderOf(binding);
    const value = holder ? holder.variables.get(binding) : undefined;
    return value !== undefined && (isPrimitive(value) || value instanceof RegExp) ? literalCode(value) : undefined;
  };
}

const NAME = /^(?!process\b)[\w$]+(\.[\w$]+)*$/;

/** `new Date()` and `Date.now()` run once as a model is defined, and their copies once as its file is loaded. */
const isTimeOfLoading = (node: ts.Node): boolean => /^(new Date|Date\.now)\(\)$/.test(node.getText());

/** The places in a function that mean its own `this`. */
export function usesOfThis(root: ts.Node, kind: ts.SyntaxKind): ts.Node[] {
  const ownerOf = (node: ts.Node): ts.Node | undefined =>
    ts.findAncestor(node, (each) => each === root || (isFunction(each) && !ts.isArrowFunction(each)));
  const uses: ts.Node[] = [];
  walk(root, (node) => void (node.kind === kind && ownerOf(node) === root && uses.push(node)));
  return uses;
}

/** An arrow function in a field of the class, whose `this` is the row. */
const isBound = ({ parent }: ts.Node, role: Role): boolean =>
  role === 'method' && ts.isPropertyDeclaration(parent) && !hasModifier(parent, ts.SyntaxKind.StaticKeyword);

/** Decides which of a model's functions do the same on a converted row, and copies them. */
export class Carrier {
  constructor(
    private readonly model: Model,
    private readonly models: Model[],
    private readonly porter: Porter,
    private readonly bodies: Bodies,
    private readonly hasMethod: (model: Model, name: string) => boolean,
  ) {}

  /** A function as a member of an object literal. One that is not plain enough is noted, to be tried in a rewritten form. */
  function(name: string, value: Value, role: Role): Member {
    if (!(value instanceof Closure) || value.node.asteriskToken) return undefined;
    const { node } = value;
    const { code } = this.model;
    const rewritten = this.bodies.get(node);
    const member = rewritten ? this.copy(name, value, role, rewritten) : this.asWritten(name, value, role);
    const mayQuery = role !== 'getter' && role !== 'setter' && role !== 'default' && !isBound(node, role);
    if (member) code.originals.add(node);
    if (member && rewritten) code.imports.push(...rewritten.imports);
    if (mayQuery && (member ? rewritten : !rewritten && name !== 'toJSON'))
      (member ? code.followed : code.waiting).push({ node, role, name });
    return member;
  }

  private asWritten(name: string, value: Closure, role: Role): Member {
    const isPlain = role !== 'static' && this.usesOnlyKept(value, role);
    const body = value.node.body!;
    const block = ts.isBlock(body) ? body.getText() : `{ return ${body.getText()}; }`;
    // Its uses of `super` have been checked.
    const isDropped: IsDropped = ({ kind }) => kind === ts.SyntaxKind.SuperKeyword;
    return isPlain ? this.copy(name, value, role, { body: block, isDropped }) : undefined;
  }

  private copy(name: string, value: Closure, role: Role, { body, isDropped }: Omit<Rewritten, 'imports'>): Member {
    const { node } = value;
    const declared = declaredParameters(node);
    const most = PARAMETERS[role];
    const isUsed = (part: ts.Node): boolean =>
      ts.isIdentifier(part) && bindingOf(part) === part && !referencesTo(part).every(isDropped);
    if (declared.slice(most).some((each) => contains(each.name, isUsed))) return undefined;
    // The row's type is the new one, whatever the annotation said.
    const parameters = declared.slice(0, most).map((each) => (role === 'hook' ? each.name : each));
    if (!this.porter.admit(node, [...parameters, node.body!], capturesOf(value), isDropped)) return undefined;
    const prefix = value instanceof Getter ? 'get ' : hasModifier(node, ts.SyntaxKind.AsyncKeyword) ? 'async ' : '';
    return `${prefix}${keyCode(name)}(${parameters.map((parameter) => parameter.getText()).join(', ')}) ${body}`;
  }

  /** A name that the file imports, or a built-in such as `Date.now`, which may be a function or a value; or the time of loading. */
  named(name: string, property: ts.Node | undefined): Member {
    const path = property && ts.isPropertyAssignment(property) ? property.initializer : undefined;
    const isName = path && (NAME.test(path.getText()) || isTimeOfLoading(path));
    return isName && this.porter.admit(path) ? `${keyCode(name)}: ${path.getText()}` : undefined;
  }

  private usesOnlyKept({ node, base }: Closure, role: Role): boolean {
    const { model, models } = this;
    const rows = new RowCode(models, this.hasMethod);
    const queries = (part: ts.Node): boolean => {
      const name = isAccess(part) && ts.isCallExpression(part.parent) && accessedName(part);
      if (!name) return false;
      return (
        QUERYING.has(name) ||
        NAMED_ACCESSORS.has(name) ||
        models.some((each) => each.associations.some(({ accessors }) => accessors.has(name)))
      );
    };
    const isBuiltIn = ({ parent }: ts.Node): boolean => {
      const name = (isAccess(parent) && accessedName(parent)) || '';
      return role === 'method' && KEPT_MEMBERS.has(name) && !(base?.get(name) instanceof Closure);
    };
    const selves = usesOfThis(node, ts.SyntaxKind.ThisKeyword);
    const hasRow = role !== 'hook' && role !== 'default' && (!ts.isArrowFunction(node) || isBound(node, role));
    if (contains(node, queries) || !usesOfThis(node, ts.SyntaxKind.SuperKeyword).every(isBuiltIn)) return false;
    if (!selves.every((self) => hasRow && rows.allows(self, model))) return false;
    const [first] = node.parameters;
    if (role !== 'hook' || !first) return true;
    if (first.dotDotDotToken || first.initializer) return false;
    // Nothing looks at what a hook returns.
    const isResult = ({ parent }: ts.Node): boolean =>
      ts.isReturnStatement(parent) && enclosingFunction(parent) === node;
    return ts.isIdentifier(first.name)
      ? referencesTo(first.name).every((use) => isResult(use) || rows.allows(use, model))
      : rows.allowsName(first.name, model);
  }
}
