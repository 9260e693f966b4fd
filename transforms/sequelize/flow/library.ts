import { ts } from 'ts-morph';
import { entry, words } from '../../../analysis/collections.js';
import type { Cell } from '../../../analysis/flow/cell.js';
import { FunctionThing } from '../../../analysis/flow/functions.js';
import { PlainObject } from '../../../analysis/flow/objects.js';
import { Thing, type Call, type Exposure, type Property } from '../../../analysis/flow/thing.js';
import { isFunction, stringOf, unwrap } from '../../../analysis/syntax.js';
import { isHookName } from '../../../schema-converters/sequelize/internals.js';
import type { SequelizeDomain } from './domain.js';
import { ModelThing, ScopedModel } from './model.js';
import { connectionPatch, libraryPatch } from './patches.js';
import { TransactionThing } from './transaction.js';

const SQL_BUILDERS = words('literal fn col cast where and or json');

/** A part of the `sequelize` package, known by its path from the package's root, such as `Op.gt`. */
export class LibraryThing extends Thing {
  private readonly members = new Map<string, Thing>();

  constructor(
    private readonly domain: SequelizeDomain,
    readonly path: string,
  ) {
    super(domain.world);
  }

  get operator(): string | undefined {
    return this.path.startsWith('Op.') ? this.path.slice('Op.'.length) : undefined;
  }

  /** What `literal(…)`, `fn(…)` and the like return. */
  get isSql(): boolean {
    return SQL_BUILDERS.has(this.path);
  }

  member(name: string): Thing {
    if (this.path === '' && (name === 'Sequelize' || name === 'default')) return this;
    if (this.path !== '' && this.path !== 'Op') return this.world.outsider('sequelize', false);
    return entry(
      this.members,
      name,
      () => new LibraryThing(this.domain, this.path === '' ? name : `${this.path}.${name}`),
    );
  }

  private notePatch(property: Property): void {
    this.domain.findings.patch ??= libraryPatch(this.path, property, this.domain.origins.dataModel.models);
  }

  override write(property: Property): void {
    this.notePatch(property);
  }

  read(property: Property, into: Cell): void {
    const { name } = property;
    if (name === 'prototype') this.notePatch(property);
    // The base class adds nothing to the user's own members.
    if (this.path !== 'Model') into.add(this.member(name ?? '[computed]'));
  }

  override call(call: Call): void {
    this.domain.handOver(call);
    if (this.path === 'useCLS') this.domain.checkReplayed(this.path, call);
    call.result.add(this.isSql ? this : this.world.outsider('sequelize', false));
  }

  override construct(call: Call): void {
    if (this.path !== '') return this.call(call);
    this.domain.handOver(call);
    call.result.add(this.domain.connectionAt(call.node));
  }

  override callMethod(name: string | undefined, call: Call): void {
    if (this.path !== 'Model' || name === undefined) return this.member(name ?? '[computed]').call(call);
    // `super.init(…)` or `super.findAll(…)` in a model.
    call.self?.each((self) => {
      const model = self instanceof ScopedModel ? self.unscoped : self;
      if (model instanceof ModelThing) model.callBuiltIn(name, call);
    });
  }
}

/** The result of `new Sequelize(…)`. */
export class ConnectionThing extends PlainObject {
  readonly models = new PlainObject(this.world);

  constructor(private readonly domain: SequelizeDomain) {
    super(domain.world);
  }

  /** The models in the schema are on it. */
  get isOwn(): boolean {
    return this === this.domain.connection;
  }

  private notePatch(property: Property): void {
    if (this.isOwn) this.domain.findings.patch ??= connectionPatch(property);
  }

  override write(property: Property, value: Cell): void {
    this.notePatch(property);
    super.write(property, value);
  }

  override read(property: Property, into: Cell): void {
    const { name } = property;
    this.notePatch(property);
    if (name === 'models') into.add(this.models);
    else if (name === 'Sequelize' || name === 'constructor') into.add(this.domain.library);
    else if (name === 'Op' || SQL_BUILDERS.has(name ?? '')) into.add(this.domain.library.member(name!));
    else super.read(property, into);
  }

  override expose(exposure: Exposure): void {
    this.domain.noteExposure(exposure);
  }

  override callMethod(name: string | undefined, call: Call): void {
    const { domain, world } = this;
    const { node, result } = call;
    if (name === undefined || !ts.isCallExpression(node) || SQL_BUILDERS.has(name)) return super.callMethod(name, call);
    if (name === 'model') return this.models.read({ name: stringOf(node.arguments[0]), node }, result);
    if (name === 'query' || name === 'transaction' || name === 'truncate')
      domain.findings.sites.set(node, { node, method: name, on: 'connection' });
    if (name === 'import') return domain.importModel(this, call);
    if (name === 'transaction') {
      const transaction = world.cell(
        entry(domain.findings.transactions, node, () => new TransactionThing(world, node)),
      );
      const [last, body] = [node.arguments.at(-1), call.args.at(-1)];
      for (const options of call.args)
        options.each(
          (thing) => thing instanceof FunctionThing || thing.expose({ how: 'escaped', node, to: 'sequelize' }),
        );
      if (!last || !isFunction(unwrap(last))) transaction.into(result);
      if (last && !ts.isObjectLiteralExpression(last)) world.apply(body, [transaction], node).into(result);
      return;
    }
    if (name === 'define') for (const thing of domain.definedAt(node, this)) result.add(thing);
    else if (name === 'sync') domain.findings.syncs.add(node);
    else if (name === 'addHook' || isHookName(name)) domain.checkReplayed(name, call);
    else if (name !== 'query') return super.callMethod(name, call);
    domain.handOver(call);
    if (name === 'query') result.add(world.outsider('sequelize', true));
  }

  protected override callMissingMethod(_name: string | undefined, call: Call): void {
    this.domain.handOver(call);
    call.result.add(this.world.outsider('sequelize', false));
  }
}

export const isSequelizePackage = (specifier: string): boolean =>
  /^(sequelize(-typescript)?|@sequelize)(\/|$)/.test(specifier);

/** `@nestjs/sequelize`. `InjectModel` and `getModelToken` do nothing with the model that they name. */
export class NestThing extends Thing {
  read({ name }: Property, into: Cell): void {
    into.add(
      name === 'InjectModel' || name === 'getModelToken' ? this : this.world.outsider('@nestjs/sequelize', false),
    );
  }

  override call({ result }: Call): void {
    result.add(this.world.primitive);
  }
}
