import { ts } from 'ts-morph';
import { entry } from '../../../analysis/collections.js';
import type { Cell } from '../../../analysis/flow/cell.js';
import { FunctionThing } from '../../../analysis/flow/functions.js';
import { PlainObject } from '../../../analysis/flow/objects.js';
import { Thing, type Call, type Exposure, type Property } from '../../../analysis/flow/thing.js';
import type { World } from '../../../analysis/flow/world.js';
import { propertyOf, stringOf } from '../../../analysis/syntax.js';
import {
  associationOf,
  fieldOf,
  isToMany,
  type AccessorKind,
  type Association,
  type Model,
} from '../../../schema-converters/data-model.js';
import type { SequelizeDomain } from './domain.js';
import type { RowUse } from './findings.js';
import { accessorOf, isInstanceMember, namedAccessor, ROW_METHODS, VIEW_METHODS } from './methods.js';

/** Rows nested deeper than this are not told apart, and have no known shape. */
const DEEPEST_PATH = 5;

/** The graph may mix a row up with a list or a string. A call of one of their methods is not on the row. */
const isOfOtherValue = (name: string): boolean =>
  [Array, String, Number, Date, Map, Set].some(({ prototype }) => name in prototype);

/** The Sequelize instances that one call gives at one place in its result. */
export class RowThing extends Thing {
  /** `row.dataValues`. */
  readonly values: RowValues = new RowValues(this.world, this);
  /** What each `reload` with includes of its own reads into these rows. */
  readonly reloads = this.world.cell();
  private readonly seen = new Set<string>();
  private readonly relatives = new Map<string, Thing | null>();

  constructor(
    private readonly domain: SequelizeDomain,
    readonly model: Model,
    /** The call that the rows come from. */
    readonly origin: ts.Node,
    /** The names that lead to them from the call's own rows, unless they are too deep. */
    readonly path: string[] | undefined,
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
    this.expose({ how: 'escaped', node: this.origin });
    return super.lose();
  }

  note(kind: RowUse['kind'], node: ts.Node, name?: string, to?: string): void {
    this.domain.findings.use({ row: this, kind, node, name, to });
  }

  /** The included rows, or the join row, under a name. */
  related(name: string): Thing | undefined {
    return entry(this.relatives, name, () => this.findRelated(name) ?? null) ?? undefined;
  }

  private findRelated(name: string): Thing | undefined {
    const association = associationOf(this.model, name);
    const model = association?.target ?? this.domain.joinModelOf(this.model, name);
    if (!model) return undefined;
    const path = this.path && this.path.length < DEEPEST_PATH ? [...this.path, name] : undefined;
    const row = this.domain.row(model, this.origin, path);
    return association && isToMany(association) ? this.domain.listOf(row) : row;
  }

  readValue({ name, node }: Property, into: Cell): void {
    if (name === undefined) {
      // It may be any included row, which is not followed from here.
      into.add(this.world.outside);
      return this.expose({ how: 'leaked', node });
    }
    this.note('read', node, name);
    const related = this.related(name);
    const field = fieldOf(this.model, name);
    if (related) into.add(related);
    else if (field?.kind === 'json' || field?.list) into.add(this.world.dataAt(this.origin));
    else into.add(this.model.behaviour.getters.has(name) ? this.world.outside : this.world.primitive);
    this.values.extras.read({ name, node }, into);
    if (related) this.reloads.each((fresh) => into.add(fresh instanceof RowThing ? fresh.related(name)! : fresh));
  }

  read(property: Property, into: Cell): void {
    const { name, node } = property;
    if (name === 'dataValues') {
      this.note('view', node, name);
      into.add(this.values);
    } else if (name !== undefined && isInstanceMember(this.model, name) && !fieldOf(this.model, name)) {
      this.note('member', node, name);
      if (name === 'constructor') into.add(this.domain.modelThing(this.model));
      else if (name === 'sequelize') into.add(this.domain.connection);
      else this.domain.modelThing(this.model).instance.read(property, into);
    } else {
      this.readValue(property, into);
    }
  }

  override write({ name, node }: Property, value: Cell): void {
    this.note('write', node, name);
    this.values.extras.write({ name, node }, value);
  }

  override remove({ name, node }: Property): void {
    this.note('member', node, `delete ${name ?? ''}`.trim());
  }

  override expose({ how, node, to }: Exposure): void {
    const key = to === undefined ? how : `${how} ${to}`;
    if (this.seen.has(key)) return;
    this.seen.add(key);
    this.note(how, node, undefined, to);
    this.values.extras.expose({ how, node, to });
    if (how !== 'typed') this.world.expose(this.reloads, { how, node, to });
  }

  override copyInto(_target: Thing, node: ts.Node): void {
    this.expose({ how: 'inspected', node });
  }

  override callMethod(name: string | undefined, call: Call): void {
    const { model, domain } = this;
    const { node, result } = call;
    const named =
      model.behaviour.decorated && !model.behaviour.methods.has(name ?? '') ? namedAccessor(node) : undefined;
    if (named && named !== name && accessorOf(model, named) && !model.behaviour.methods.has(named))
      return this.callMethod(named, { ...call, args: call.args.slice(1) });
    const accessor = name === undefined ? undefined : accessorOf(model, name);
    const isOwn = name !== undefined && model.behaviour.methods.has(name);
    if (name === undefined || isOwn || !ts.isCallExpression(node)) {
      this.note('member', node, name ?? 'a computed method');
      // The method may do anything with what the application has stored on the row.
      this.values.extras.expose({ how: 'leaked', node });
      domain.modelThing(model).instance.callMethod(name, { ...call, self: this.world.cell() });
    } else if (VIEW_METHODS.has(name)) {
      this.view(name, node, result);
    } else if (accessor || ROW_METHODS.has(name)) {
      this.note('operation', node, name);
      domain.findings.sites.set(node, { node, method: name, on: 'row' });
      if (accessor) return this.access(accessor.association, accessor.kind, call);
      domain.handOver(call);
      if (name === 'reload' && propertyOf(node.arguments[0], 'include')) this.gainIncludes(node);
      if (name.startsWith('$')) result.add(this.world.outsider('sequelize', true));
      else if (name !== 'destroy' || model.behaviour.softDeletes || domain.origins.dataModel.provider !== 'postgresql')
        result.add(this);
    } else if (name === 'setDataValue') {
      this.note('member', node, name);
      const key = stringOf(node.arguments[0]);
      // In place of an included list, Sequelize takes every item for an instance.
      if (model.associations.some((each) => isToMany(each) && each.name === (key ?? each.name))) domain.handOver(call);
      this.values.extras.write({ name: key, node }, call.args[1] ?? this.world.nothing);
    } else if (name === 'changed' && node.arguments.length > 1) {
      this.note('member', node, name);
      result.add(this);
    } else if (!isInstanceMember(model, name) && !model.behaviour.getters.has(name) && !isOfOtherValue(name)) {
      // The call fails, unless the application has put a function there.
      const callee = this.world.cell();
      this.note('member', node, name);
      this.values.extras.read({ name, node }, callee);
      callee.each((thing) => thing instanceof FunctionThing && thing.call({ ...call, self: this.world.cell(this) }));
    } else if (isInstanceMember(model, name) || !isOfOtherValue(name)) {
      this.note('member', node, name);
      domain.handOver(call);
      result.add(name === 'set' || name === 'setAttributes' ? this : this.world.outsider('sequelize', false));
    }
  }

  /** The rows that a reload includes come from that call, and are of one kind with the row that takes them. */
  private gainIncludes(node: ts.CallExpression): void {
    const fresh = this.domain.row(this.model, node, []);
    fresh.note('operation', node, 'reload');
    this.reloads.add(fresh);
  }

  private view(name: string, node: ts.CallExpression, result: Cell): void {
    this.note('view', node, name);
    const [first] = node.arguments;
    if (name === 'toJSON') {
      this.expose({ how: 'serialised', node });
      result.add(this.world.dataAt(node));
    } else if (!first || ts.isObjectLiteralExpression(first)) {
      result.add(this.values);
    } else {
      this.readValue({ name: stringOf(first), node }, result);
    }
  }

  private access(association: Association, kind: AccessorKind, call: Call): void {
    const { domain, world } = this;
    const [targets, ...rest] = call.args;
    const takesRows = kind === 'add' || kind === 'remove' || kind === 'set' || kind === 'has';
    if (takesRows && targets)
      world.flatten(targets).each((thing) => thing instanceof RowThing && thing.note('argument', call.node));
    domain.handOver({ ...call, args: takesRows ? rest : call.args });
    if (kind === 'get') domain.giveRows(association.target, isToMany(association) ? 'list' : 'one', call);
    else if (kind === 'create') domain.giveRows(association.target, 'one', call);
    else if (kind === 'add' && association.through) domain.giveRows(association.through.model, 'list', call);
    else if (takesRows && kind !== 'has' && !association.through)
      call.result.add(association.kind === 'hasOne' ? world.outside : this);
  }
}

/** The plain object inside an instance. Its included rows are still instances. */
export class RowValues extends Thing {
  /** What the application stores on the row. */
  readonly extras = new PlainObject(this.world);
  private readonly seen = new Set<string>();

  constructor(
    world: World,
    readonly row: RowThing,
  ) {
    super(world);
  }

  private eachRelated(visit: (name: string, thing: Thing) => void): void {
    const visitAll = (row: Thing): void => {
      if (row instanceof RowThing) for (const { name } of row.model.associations) visit(name, row.related(name)!);
    };
    visitAll(this.row);
    this.row.reloads.each(visitAll);
  }

  read(property: Property, into: Cell): void {
    if (property.name !== undefined) return this.row.readValue(property, into);
    this.row.note('read', property.node);
    this.extras.read(property, into);
    this.eachRelated((_, thing) => into.add(thing));
  }

  override write({ name, node }: Property, value: Cell): void {
    this.row.note('write', node, name, 'dataValues');
    this.extras.write({ name, node }, value);
  }

  override remove({ name, node }: Property): void {
    this.row.note('delete', node, name, 'dataValues');
  }

  override expose(exposure: Exposure): void {
    const { how, node } = exposure;
    if (this.seen.has(how)) return;
    this.seen.add(how);
    this.row.note(how === 'typed' ? how : 'read', node);
    if (how === 'inspected') return;
    this.extras.expose(exposure);
    this.eachRelated((_, thing) => thing.expose({ ...exposure, nested: true }));
  }

  override copyInto(target: Thing, node: ts.Node): void {
    this.row.note('read', node);
    this.extras.copyInto(target, node);
    this.eachRelated((name, thing) => target.write({ name, node }, this.world.cell(thing)));
  }

  override callMethod(): void {}
}
