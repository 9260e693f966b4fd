import { Obj, type Invocation } from '../../analysis/evaluate/values.js';
import { VARIANTS } from './definitions.js';
import type { RealPath } from './internals.js';
import { inheritedConversions } from './options.js';
import { SchemaRecord, type SchemaContext } from './schema-record.js';

/** The plugins of Mongoose itself, or of one connection. They act on the schemas of subdocuments too, once each. */
export class GlobalPlugins {
  private readonly plugins: (Invocation & { isSure: boolean })[] = [];
  private readonly done = new Set<SchemaRecord>();

  constructor(private readonly context: SchemaContext) {}

  add(call: Invocation): void {
    this.plugins.push({ ...call, isSure: !this.context.evaluator.journal.uncertain });
  }

  applyTo(schema: SchemaRecord): void {
    if (this.done.has(schema)) return;
    this.done.add(schema);
    for (const { args, node, isSure } of this.plugins) {
      const apply = (): void => schema.plugin(args, node);
      if (args[1] instanceof Obj && args[1].get('tags') !== undefined) schema.problem(node, 'a global plugin has tags');
      else if (isSure) apply();
      else this.context.evaluator.journal.maybe(apply);
    }
    this.applyInside(schema);
  }

  /** A discriminator itself gets them through its base. */
  applyInside(schema: SchemaRecord): void {
    const [first] = this.plugins;
    for (const path of first ? Object.values(schema.real.paths) : []) {
      const inner = path.schema && (this.context.records.get(path.schema) ?? this.recordFor(path, schema));
      if (inner && (inner.discriminators.length > 0 || path.options[VARIANTS]))
        schema.problem(
          first!.node,
          `whether a global plugin acts on the discriminators of ${path.path} depends on the version`,
        );
      if (inner) this.applyTo(inner);
    }
  }

  /** Mongoose made the path's schema from a plain object. */
  private recordFor(path: RealPath, owner: SchemaRecord): SchemaRecord {
    const options = new Obj({ minimize: owner.options.get('minimize') });
    for (const name of inheritedConversions(path, this.context.version))
      options.properties.set(name, this.context.evaluator.get(owner.givenOptions ?? new Obj(), name));
    const record = new SchemaRecord(this.context, owner.node, undefined, options);
    record.standFor(path.schema!);
    return record;
  }
}
