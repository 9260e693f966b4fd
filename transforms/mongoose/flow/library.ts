import { ts } from 'ts-morph';
import { entry, words } from '../../../analysis/collections.js';
import type { Cell } from '../../../analysis/flow/cell.js';
import { Thing, type Call, type Property } from '../../../analysis/flow/thing.js';
import { excerpt, where } from '../../../analysis/source.js';
import { enclosingFunction, propertyOf, stringOf } from '../../../analysis/syntax.js';
import { spyAt } from '../../mocks.js';
import type { MongooseDomain } from './domain.js';
import { SchemaThing } from './schema.js';

/** Global settings that change nothing that a converted query does. */
const HARMLESS_SETTINGS = words(`strictQuery strictPopulate debug autoIndex autoCreate bufferCommands bufferTimeoutMS
  useCreateIndex useFindAndModify useNewUrlParser useUnifiedTopology overwriteModels`);

/** They make or test ids and the like. */
const VALUE_MEMBERS = words('Types SchemaTypes ObjectId isValidObjectId isObjectIdOrHexString now');

/** On a type, these change every field of that type. */
const TYPE_SETTINGS = words('set get cast checkRequired');

/** The package or one of its connections, or a member of them, known by its name. */
export class LibraryThing extends Thing {
  private readonly members = new Map<string, Thing>();

  /** `madeAt` is the `createConnection` that it comes from. */
  constructor(
    private readonly domain: MongooseDomain,
    private readonly name = '',
    private readonly madeAt?: ts.Node,
  ) {
    super(domain.world);
  }

  private member(name = '[computed]'): Thing {
    const { domain, world } = this;
    if (this.name === 'Schema' || VALUE_MEMBERS.has(this.name)) return domain.library.member('Types');
    if (this.name !== '') return world.outsider('mongoose', false);
    if (/^(default|mongoose|connection)$/.test(name)) return this;
    return name === 'models'
      ? domain.registry
      : entry(this.members, name, () => new LibraryThing(domain, name, this.madeAt));
  }

  private affectsAll(node: ts.Node): void {
    this.domain.settings.push(`${excerpt(node)} at ${where(node)} may affect every query`);
  }

  read({ name, node }: Property, into: Cell): void {
    if (
      name === 'prototype' &&
      !ts.isClassLike(node) &&
      /^(Query|Model|Document|Aggregate|Schema|SchemaType)$/.test(this.name)
    )
      this.affectsAll(node);
    // A class that extends it has a name of its own.
    if (name !== 'name' || this.name !== 'Document') into.add(this.member(name));
  }

  override write(property: Property): void {
    const isSetting = this.name === 'options' && !HARMLESS_SETTINGS.has(property.name ?? '');
    if (isSetting || (this.name === 'Model' && !spyAt(property.node))) this.affectsAll(property.node);
  }

  override callMethod(name: string | undefined, call: Call): void {
    if (VALUE_MEMBERS.has(this.name) && TYPE_SETTINGS.has(name ?? '')) this.affectsAll(call.node);
    if (name === 'asPromise') return call.result.add(this);
    this.member(name).call(call);
  }

  override call(call: Call): void {
    const { domain, name, world } = this;
    const { node, result } = call;
    if (VALUE_MEMBERS.has(name)) return result.add(world.primitive);
    if (name === 'model') return this.model(call);
    if (name === 'startSession' || name === 'transaction') return domain.startSession(name, call);
    if (name === 'Schema') return new SchemaThing(domain, node).call(call);
    if (name === 'plugin') return new SchemaThing(domain, undefined).callMethod(name, call);
    if (ts.isCallExpression(node)) this.note(node);
    domain.handOver(call);
    if (name === 'createConnection') result.add(new LibraryThing(domain, '', node));
    else result.add(name === 'connect' || name === 'useDb' ? domain.library : world.outsider('mongoose', false));
  }

  /** Prisma has one database. A model that may be on one connection or another cannot move. */
  private model({ node, result }: Call): void {
    const { domain, madeAt } = this;
    const connections = entry(domain.connectionsOf, node, () => new Set()).add(madeAt);
    const isUncertain =
      connections.size > 1 || (madeAt && (enclosingFunction(madeAt) || !domain.origins.replayed.has(node)));
    for (const thing of domain.modelsAt(node)) {
      if (isUncertain && thing.model)
        domain.doubts.set(thing.model, `the connection of the model at ${where(node)} is chosen at run time`);
      result.add(thing);
    }
  }

  private note(node: ts.CallExpression): void {
    const { domain, name } = this;
    const [first, second] = node.arguments;
    const connects = name === 'connect' || name === 'createConnection';
    const isSetting = name === 'useDb' || (name === 'set' && !HARMLESS_SETTINGS.has(stringOf(first) ?? ''));
    if (isSetting || (connects && propertyOf(second, 'ignoreUndefined'))) this.affectsAll(node);
    if (connects) domain.connects.add(node);
  }
}
