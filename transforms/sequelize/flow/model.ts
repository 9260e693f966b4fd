import { ts } from 'ts-morph';
import { entry, lookUp, words } from '../../../analysis/collections.js';
import type { Cell } from '../../../analysis/flow/cell.js';
import { ClassThing, FunctionThing } from '../../../analysis/flow/functions.js';
import { Thing, type Call, type Exposure, type Property } from '../../../analysis/flow/thing.js';
import { where } from '../../../analysis/source.js';
import { associationOf, type Association, type Model } from '../../../schema-converters/data-model.js';
import { ASSOCIATION_METHODS, BaseModel, isHookName } from '../../../schema-converters/sequelize/internals.js';
import { isTestsOwnUse, spyAt } from '../../mocks.js';
import type { Reason } from '../../reasons.js';
import type { SequelizeDomain } from './domain.js';
import { moduleOf } from './imported.js';
import { MODEL_METHODS } from './methods.js';
import { modelPatch, patchAt } from './patches.js';

const REDEFINING_METHODS = words('init addHook removeHook addScope removeAttribute refreshAttributes');
const SCOPING_METHODS = words('scope unscoped schema');

/** NestJS's `PartialType(Post)` and the like make a class with the model's properties, and change nothing in the model. */
const isMappedType = (node: ts.Node): boolean =>
  ts.isCallExpression(node) &&
  /^(Partial|Pick|Omit|Intersection)Type$/.test(node.expression.getText()) &&
  /^@nestjs\/(swagger|mapped-types)$/.test(moduleOf(node.expression) ?? '');

/** A model class. One that is not in the schema has no `model`. */
export class ModelThing extends ClassThing {
  private readonly scoped = new Map<ts.Node, ScopedModel>();

  constructor(
    private readonly domain: SequelizeDomain,
    readonly model: Model | undefined,
    node: ts.Node,
  ) {
    // `this` in the model's own methods is an instance that no converted call can have made.
    super(domain.world, node, model ? domain.row(model, node, undefined) : domain.world.outside);
    if (model) domain.findings.selves.set(model, domain.row(model, node, undefined));
    for (const name of model?.behaviour.methods ?? [])
      this.instance.slot(name).each((member) => member instanceof FunctionThing && this.receivers.into(member.self));
  }

  override get room(): number {
    return 6;
  }

  /** Unlike an object, it is not handed over: a call along the lost path has an unknown receiver, and only that stays. */
  override lose(): Thing {
    return this.world.outside;
  }

  private stop(reason: Reason, what: string, node: ts.Node): void {
    if (this.model) this.domain.stop(this.model, reason, `${what} at ${where(node)}`);
  }

  private isBuiltInQuery(name: string | undefined): boolean {
    return !!lookUp(MODEL_METHODS, name) && !this.model?.behaviour.statics.has(name!);
  }

  private notePatch(property: Property): void {
    const patch = modelPatch(property);
    if (patch && this.model) this.domain.stop(this.model, 'unreadable-model', patch);
  }

  override read(property: Property, into: Cell): void {
    const { name } = property;
    this.notePatch(property);
    if (name === 'sequelize') into.add(this.domain.connection);
    else if (name === 'associations' && this.model) into.add(new AssociationTable(this.domain, this.model));
    else super.read(property, into);
    if (!this.isBuiltInQuery(name)) return;
    into.add(this.world.outside);
    this.domain.findings.noteDetached(name!, property.node);
  }

  override write(property: Property, value: Cell): void {
    const { name, node } = property;
    this.notePatch(property);
    if (this.isBuiltInQuery(name) && !spyAt(node)) this.stop('model-handed-over', `${name} is replaced`, node);
    super.write(property, value);
  }

  override expose(exposure: Exposure): void {
    const { how, node, to, nested } = exposure;
    this.domain.noteExposure(exposure);
    const isPassed = how === 'escaped' && !nested && to !== 'sequelize' && to !== 'error';
    if (isPassed && !isTestsOwnUse(node) && !isMappedType(node))
      this.stop(
        'model-handed-over',
        `${this.model?.originalName} is passed to ${to || 'code that could not be followed'}`,
        node,
      );
  }

  override construct(call: Call): void {
    this.domain.findings.builds.add(call.node);
    this.domain.handOver(call);
    this.domain.giveRows(this.model, 'one', call);
  }

  override callMethod(name: string | undefined, call: Call): void {
    const { domain, model } = this;
    const { node, result } = call;
    if (name === undefined || !ts.isCallExpression(node)) return this.query('[computed]', call);
    const isBuiltIn = name in BaseModel && !model?.behaviour.statics.has(name);
    if (!isBuiltIn && model?.behaviour.statics.has(name))
      entry(domain.findings.staticCalls, node, () => new Set()).add(model);
    if (!isBuiltIn) return super.callMethod(name, { ...call, self: call.self ?? this.world.cell(this) });
    this.callBuiltIn(name, call);
    if (name === 'schema') this.stop('model-option', 'it is used in another database schema', node);
    if (SCOPING_METHODS.has(name)) result.add(entry(this.scoped, node, () => new ScopedModel(domain, this, node)));
  }

  /** Sequelize's own method, whether or not the model overrides it. */
  callBuiltIn(name: string, call: Call): void {
    const { domain, model } = this;
    const { node, result } = call;
    if (lookUp(MODEL_METHODS, name)) return this.query(name, call);
    domain.handOver(call);
    if (name === 'build' || name === 'bulkBuild') domain.giveRows(model, name === 'build' ? 'one' : 'list', call);
    if (name === 'build') domain.findings.builds.add(node);
    if (name === 'sync') domain.findings.syncs.add(node);
    if (name === 'init') result.add(this);
    for (const association of domain.origins.associatedAt.get(node) ?? [])
      result.add(new AssociationThing(domain, association));
    const defines = ASSOCIATION_METHODS.has(name) || REDEFINING_METHODS.has(name) || isHookName(name);
    if (defines) domain.checkReplayed(name, call, model ? [model] : []);
  }

  private query(method: string, call: Call): void {
    const { node } = call;
    if (ts.isCallExpression(node)) this.domain.findings.sites.set(node, { node, method, on: 'model' });
    this.domain.handOver(call);
    this.domain.giveRows(this.model, lookUp(MODEL_METHODS, method) ?? 'one', call);
  }
}

/** `Model.scope(…)`, and the like. */
export class ScopedModel extends Thing {
  constructor(
    domain: SequelizeDomain,
    readonly unscoped: ModelThing,
    /** The call that names the scopes. */
    readonly scoping: ts.CallExpression,
  ) {
    super(domain.world);
  }

  read(property: Property, into: Cell): void {
    this.unscoped.read(property, into);
  }

  override callMethod(name: string | undefined, call: Call): void {
    this.unscoped.callMethod(name, { ...call, self: this.world.cell(this) });
  }
}

/** What `Post.belongsTo(…)` returns. */
export class AssociationThing extends Thing {
  constructor(
    private readonly domain: SequelizeDomain,
    readonly association: Association,
  ) {
    super(domain.world);
  }

  private notePatch({ node }: Property): void {
    const patch = patchAt(node);
    if (patch) this.domain.stop(this.association.target, 'unreadable-model', patch);
  }

  override write(property: Property): void {
    this.notePatch(property);
  }

  read(property: Property, into: Cell): void {
    this.notePatch(property);
    into.add(this.world.outside);
  }
}

class AssociationTable extends Thing {
  constructor(
    private readonly domain: SequelizeDomain,
    private readonly model: Model,
  ) {
    super(domain.world);
  }

  read({ name }: Property, into: Cell): void {
    const association = associationOf(this.model, name);
    into.add(association ? new AssociationThing(this.domain, association) : this.world.outsider('sequelize', false));
  }
}
