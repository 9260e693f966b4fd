import { ts } from 'ts-morph';
import { words } from '../../../analysis/collections.js';
import type { Cell } from '../../../analysis/flow/cell.js';
import { List } from '../../../analysis/flow/lists.js';
import { PlainObject } from '../../../analysis/flow/objects.js';
import { Thing, type Call, type Exposure, type Property } from '../../../analysis/flow/thing.js';
import { isResultUsed } from '../../../analysis/promises.js';
import { isWritten } from '../../../analysis/scope.js';
import { isAccess, receiverOf, stringOf } from '../../../analysis/syntax.js';
import {
  baseOf,
  fieldAt,
  isCollection,
  shapesIn,
  withVariants,
  type DocumentField,
  type Shape,
} from '../../../schema-converters/document-model.js';
import { hasKeptOptions } from '../../../schema-converters/mongoose/conversions.js';
import {
  ARRAY_MEMBERS,
  DOCUMENT_MEMBERS,
  isLostInside,
  KEPT_ARRAY_MEMBERS,
} from '../../../schema-converters/mongoose/internals.js';
import type { Use } from '../../findings.js';
import type { MongooseDomain } from './domain.js';
import { populateChain } from './chains.js';
import { isOneOrMany } from './lists.js';
import { DOCUMENT_OPERATIONS, isLostMember } from './methods.js';

export type DocumentUse = Use<DocumentThing>;

/** Documents nested deeper than this are not followed. */
const DEEPEST_PATH = 6;

const CHANGES_LIST = words('push unshift pop shift splice sort reverse addToSet pull remove');

/** The graph may mix a document up with a list, a string or an id. A call of one of their methods is not on it. */
const isOfOtherValue = (name: string): boolean =>
  name === 'toHexString' ||
  name === 'getTimestamp' ||
  (name !== 'hasOwnProperty' && [Array, String, Number, Date].some(({ prototype }) => name in prototype));

/** `doc._doc` is a copy after the conversion, so it must only be read. */
function isOnlyRead(node: ts.Node): boolean {
  const { parent } = node;
  if (isAccess(parent)) return !isWritten(parent) && !ts.isDeleteExpression(parent.parent);
  const isPattern = ts.isVariableDeclaration(parent) && ts.isObjectBindingPattern(parent.name);
  return (
    ts.isSpreadAssignment(parent) ||
    isPattern ||
    (ts.isCallExpression(parent) && /\.(json|send)$/.test(parent.expression.getText()))
  );
}

/** The text of a converted document may order its keys otherwise. That does not show in a comparison with an id. */
const isCompared = ({ parent }: ts.Node): boolean =>
  ts.isBinaryExpression(parent) && /^[!=]==?$/.test(parent.operatorToken.getText());

/** The documents, subdocuments or nested objects that one call gives at one place in its result. */
export class DocumentThing extends Thing {
  /** What the application stores on them. */
  readonly extras = new PlainObject(this.world);
  /** What `create` was given. If that is a list, so is its result. */
  createdFrom?: Cell;
  private readonly children = new Map<DocumentField, Thing[]>();
  private readonly seen = new Set<string>();

  constructor(
    private readonly domain: MongooseDomain,
    readonly shape: Shape,
    /** The call that they come from. */
    readonly origin: ts.Node,
    /** They are plain objects. */
    readonly lean: boolean,
    /** The fields that lead to them from the call's own documents. */
    readonly path: DocumentField[] = [],
    /** The shape of those. */
    readonly root: Shape = shape,
  ) {
    super(domain.world);
  }

  override get isRow(): boolean {
    return true;
  }

  override get room(): number {
    return 16;
  }

  override lose(): Thing {
    this.note('member', this.origin, 'more than can be followed');
    return super.lose();
  }

  note(kind: DocumentUse['kind'], node: ts.Node, name?: string, to?: string): void {
    this.domain.findings.use({ row: this, kind, node, name, to });
  }

  /** The items of such a list would not be followed. */
  private noteUseAsList(name: string, node: ts.Node): void {
    const { createdFrom } = this;
    if (createdFrom)
      this.world.solver.whenSettled(
        () => isOneOrMany([...createdFrom.things]) && this.note('member', node, `a list's ${name}`),
      );
  }

  /** What a field may hold. A ref is an id or a document, since the graph does not know what was populated. */
  private valuesOf(field: DocumentField, node: ts.Node): Thing[] {
    const { domain, world } = this;
    let things = this.children.get(field);
    if (things) return things;
    const shapes = field.shape ? withVariants(field.shape) : domain.targetsOf(field, this.origin);
    const isTooDeep = this.path.length >= DEEPEST_PATH;
    if (isTooDeep && shapes.length > 0) this.note('member', node, 'a path too long to follow');
    things = isTooDeep
      ? []
      : shapes.map(
          (shape) => new DocumentThing(domain, shape, this.origin, this.lean, [...this.path, field], this.root),
        );
    if (!field.shape && !field.join)
      things.push(field.type === 'Mixed' || field.type === 'Map' ? world.dataAt(this.origin) : world.primitive);
    if (field.list) things = [new DocumentList(domain, this, field, things)];
    this.children.set(field, things);
    return things;
  }

  read(property: Property, into: Cell): void {
    const { name, node } = property;
    const { shape, world } = this;
    const field = fieldAt(shape, name) ?? shape.behaviour.populates.get(name ?? '');
    if (name === undefined) {
      into.add(world.outside);
      return this.expose({ how: 'leaked', node });
    }
    if (/^\d+$/.test(name)) this.noteUseAsList('item', node);
    const isMember = !field && !this.lean && !shape.virtuals.has(name) && isLostMember(shape, name);
    if (isMember && name === '_doc' && isOnlyRead(node)) return this.view(name, node, into);
    this.note(isMember ? 'member' : 'read', node, name);
    if (isMember && name === 'constructor' && isCollection(shape)) into.add(this.domain.modelThing(shape));
    else if (isMember || shape.behaviour.populates.has(name)) into.add(world.outsider('mongoose', true));
    else for (const thing of field ? this.valuesOf(field, node) : [world.primitive]) into.add(thing);
    this.extras.read(property, into);
  }

  override write({ name, node }: Property, value: Cell): void {
    this.note('write', node, name);
    if (!this.lean && (name === undefined || fieldAt(this.shape, name))) this.domain.giveTo(this.origin, value);
    this.extras.write({ name, node }, value);
  }

  override remove({ name, node }: Property): void {
    if (!this.lean) this.note('member', node, `delete ${name ?? ''}`.trim());
  }

  override expose({ how, node, to }: Exposure): void {
    // Each assignment has values of its own.
    if (to !== 'Object.assign' && this.seen.has(`${how} ${to}`)) return;
    this.seen.add(`${how} ${to}`);
    this.note(how, node, undefined, to);
    this.extras.expose({ how, node, to });
  }

  override copyInto(target: Thing, node: ts.Node): void {
    // A nested object is not a class of its own, and its fields are its keys.
    if (!this.lean && this.shape.kind !== 'nested') return this.expose({ how: 'inspected', node });
    this.note('read', node);
    for (const field of this.shape.fields)
      target.write({ name: field.path, node }, this.world.cell(...this.valuesOf(field, node)));
    this.extras.copyInto(target, node);
  }

  private view(name: string, node: ts.Node, result: Cell): void {
    this.note('view', node, name);
    result.add(this.world.dataAt(node));
  }

  /** Whether a call only takes a subdocument out of its list. */
  private leavesList(name: string, node: ts.CallExpression): boolean {
    const { shape, path, domain } = this;
    const hasHooks = shapesIn(shape).some(({ behaviour }) =>
      behaviour.hooks.some((hook) => /^(remove|deleteOne)$/.test(hook.name)),
    );
    const isItem = shape.kind === 'subdocument' && path.at(-1)!.list && !!fieldAt(shape, '_id');
    const isOfVersion = name === (domain.origins.version < 7 ? 'remove' : 'deleteOne');
    return isOfVersion && isItem && !hasHooks && node.arguments.length === 0 && !isResultUsed(node);
  }

  /** A method that a converted document has too. Gives false for any other, and for a use that it does not cover. */
  private callKept(name: string, { args, result }: Call, node: ts.CallExpression): boolean {
    const [path, count] = [stringOf(node.arguments[0]), node.arguments.length];
    if (isLostInside(this.shape, name)) return false;
    if (name === 'equals' || name === 'isModified') result.add(this.world.primitive);
    else if ((name === 'toJSON' || name === 'toObject') && hasKeptOptions(node)) this.view(name, node, result);
    else if (name === 'toString' && this.shape.kind !== 'nested' && isCompared(node)) {
      this.note('view', node, 'toObject');
      result.add(this.world.primitive);
    } else if (name === 'get' && count === 1 && path && !path.includes('.')) this.read({ name: path, node }, result);
    else if (this.leavesList(name, node)) this.note('read', node, '_id');
    else if (name === 'markModified' && path) this.note('write', node, path.split('.')[0]);
    else if (name === 'set' && count === (path ? 2 : 1)) {
      this.note('write', node, path?.split('.')[0], name);
      this.domain.giveTo(this.origin, args.at(-1)!);
      result.add(this);
    } else return false;
    return true;
  }

  /** The copy of a method does what the user's own does with its arguments. It may hand out a part of the document. */
  private callOwn(name: string, call: Call): void {
    const { domain, shape, world } = this;
    const body = shape.behaviour.methods.get(name)?.body;
    const method = domain.methodOf(shape, name);
    const returned = world.cell();
    if (!domain.connectsCall(call.node)) return;
    method?.call({ ...call, self: undefined, result: returned });
    returned.each((thing) => {
      const own = thing instanceof DocumentThing && thing.origin === method!.node ? thing : undefined;
      if (!own || own.path.length > 0) call.result.add(thing);
      else if (own.shape === shape) call.result.add(this);
    });
    if (!method || !domain.isFollowed(method)) call.result.add(world.outsider('mongoose', true));
    if (body === undefined) return this.note('member', call.node, name);
    domain.methodCalls.push({ row: this, name });
    for (const view of ['toJSON', 'toObject'])
      if (name === view || body.includes(view)) this.note('view', call.node, view);
    if (shape.fields.some((field) => (field.shape ?? field.target) && body.includes(field.path)))
      this.note('shared', call.node);
  }

  override callMethod(name: string | undefined, call: Call): void {
    const { domain, shape } = this;
    const { node, result } = call;
    if (domain.takeLink(this, call)) return;
    if (this.lean) return;
    if (name !== undefined && shape.behaviour.methods.has(name)) return this.callOwn(name, call);
    if (name !== undefined && name !== 'toString' && isOfOtherValue(name))
      return name in Array.prototype ? this.noteUseAsList(name, node) : undefined;
    // It is meant for another variant. On this one it throws, before and after.
    if (
      name !== undefined &&
      !DOCUMENT_MEMBERS.has(name) &&
      withVariants(baseOf(shape)).some(({ behaviour }) => behaviour.methods.has(name))
    )
      return;
    if (name !== undefined && ts.isCallExpression(node) && this.callKept(name, call, node)) return;
    if (name === 'model' || name === '$model') {
      for (const thing of domain.modelsAt(node)) result.add(thing);
    } else if (DOCUMENT_OPERATIONS.has(name ?? '') && isCollection(shape) && ts.isCallExpression(node)) {
      const receiver = receiverOf(node)!;
      if (ts.isCallExpression(receiver) && populateChain(receiver).includes(node)) return result.add(this);
      domain.findings.sites.set(node, { node, method: name!, on: 'row' });
      const gives = name === 'updateOne' ? this.world.dataAt(node) : this;
      domain.passArguments(node, call, [gives]);
      result.add(gives);
      return this.note('operation', node, name);
    } else if (name !== 'toString') {
      domain.handOver(call);
      result.add(name === 'set' ? this : this.world.outsider('mongoose', true));
    }
    this.note('member', node, name ?? 'a computed method');
  }
}

/** An array in a document. */
class DocumentList extends List {
  constructor(
    private readonly domain: MongooseDomain,
    private readonly owner: DocumentThing,
    private readonly field: DocumentField,
    items: Thing[],
  ) {
    super(domain.world);
    for (const item of items) this.unnamed.add(item);
  }

  override write(property: Property, value: Cell): void {
    if (!this.owner.lean) this.owner.note('member', property.node, `an assignment into ${this.field.path}`);
    super.write(property, value);
  }

  override callMethod(name: string | undefined, call: Call): void {
    const { owner, field, domain } = this;
    if (owner.lean) return super.callMethod(name, call);
    if (name !== undefined && (ARRAY_MEMBERS.has(name) || name === 'fill' || name === 'copyWithin')) {
      owner.note('member', call.node, `${field.path}.${name}`);
      domain.handOver(call);
      return this.values.into(call.result);
    }
    if (name !== undefined && CHANGES_LIST.has(name)) {
      owner.note('write', call.node, field.path, name);
      for (const value of this.world.argumentsOf(call)) domain.giveTo(owner.origin, value);
    }
    if (!KEPT_ARRAY_MEMBERS.has(name ?? '')) return super.callMethod(name, call);
    if (name === 'id') this.values.into(call.result);
    else call.result.add(this);
  }
}
