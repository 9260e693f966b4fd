import path from 'node:path/posix';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { where } from '../../analysis/source.js';
import type { Layout } from '../../client/layout.js';
import { prismaName, type DataModel, type Model } from '../../schema-converters/data-model.js';
import { camelCase, lowerFirst } from '../../schema-converters/names.js';
import { implicitRelation, joinModels } from '../../schema-converters/sequelize/implicit-relations.js';
import { implicitSql } from '../../schema-converters/sequelize/implicit-sql.js';
import type { SequelizeModels } from '../../schema-converters/sequelize/read.js';
import { JoinUses } from '../../transforms/sequelize/join-uses.js';
import type { planSequelize } from '../../transforms/sequelize/plan.js';
import { isLeft } from '../../transforms/units.js';
import type { EarlierRun } from './earlier-run.js';

const scriptPath = (join: Model, layout: Layout): string =>
  path.join(path.dirname(layout.schema), 'implicit-m2m', `_${join.implicit!.name}.sql`);

export function joinTableScripts({ models, provider }: DataModel, layout: Layout): Record<string, string> {
  const joins = models.filter(({ implicit }) => implicit);
  return Object.fromEntries(joins.map((join) => [scriptPath(join, layout), implicitSql(join, provider)]));
}

/** Decides which join tables become implicit relations. It outlasts one reading of the models, so it knows them by name. */
export class JoinTables {
  /** Why each table is still needed. */
  private readonly needed = new Map<string, string>();
  /** What still uses a table that converted code has stopped using. */
  private readonly stranded = new Map<string, string>();

  mark(dataModel: DataModel, earlier: EarlierRun): void {
    for (const join of joinModels(dataModel)) {
      const relation =
        this.needed.get(join.name) ?? this.convertedUse(join, earlier) ?? implicitRelation(join, dataModel);
      if (typeof relation === 'string') this.needed.set(join.name, relation);
      else join.implicit = relation;
    }
  }

  private convertedUse(join: Model, earlier: EarlierRun): string | undefined {
    if (!earlier.namesIn(join)) return undefined;
    const lists = join.foreignKeys.flatMap(({ back }) => [back.name, camelCase(back.name)]);
    const use = new RegExp(`\\.${lowerFirst(join.name)}\\.|\\b(${lists.join('|')})\\s*:`);
    const user = earlier.users.find(({ text }) => use.test(text));
    return user && `${user.path} may use it through Prisma already`;
  }

  /** Takes note of the tables that a plan leaves in use. Says whether that changes the schema. */
  review({ steps, reader }: ReturnType<typeof planSequelize>, models: SequelizeModels, earlier: EarlierRun): boolean {
    const before = this.needed.size;
    const left = new Map(steps.filter(isLeft).map((step) => [step.node, step.outcome]));
    for (const join of models.dataModel.models.filter(({ implicit }) => implicit)) {
      const uses = new JoinUses(join, reader, models);
      const staying = uses.sites.filter(({ node }) => left.has(node)).map(({ node }) => ({ node, ...left.get(node)! }));
      // The others may only stay because the first cause does.
      const cause = staying.find(({ detail }) => !detail.includes(' stays (')) ?? staying[0];
      const why = cause
        ? `${where(cause.node)} may use it, and stays (${cause.reason}: ${cause.detail})`
        : uses.mention();
      const { key, relation } = join.implicit!.ends[0];
      const hasMoved = !earlier.namesIn(join) && earlier.namesIn(key.target)?.includes(prismaName(relation));
      if (why) (hasMoved ? this.stranded : this.needed).set(join.name, why);
    }
    return this.needed.size > before;
  }

  diagnostics(dataModel: DataModel, layout: Layout): Diagnostic[] {
    return joinModels(dataModel).flatMap((join) => {
      const { name, table, location, fields, foreignKeys, implicit, originalName } = join;
      const note = (code: string, message: string): Diagnostic => ({ code, ...location, message });
      if (!implicit) return note('join-table-kept', `${table} stays a model: ${this.needed.get(name)}`);
      const lost = fields
        .filter((field) => !foreignKeys.some((key) => key.field === field))
        .map(({ column }) => column);
      const columns = lost.length > 0 ? `, and its ${lost.join(' and ')} are not kept` : '';
      const made = note(
        'join-table-replaced',
        `${table} becomes an implicit relation: linked rows no longer have the key ${originalName}${columns}. Run ${scriptPath(join, layout)} before the converted code starts`,
      );
      const stranded = this.stranded.get(name);
      return stranded
        ? [made, note('join-table-stale', `converted code no longer keeps its links in ${table}, but ${stranded}`)]
        : made;
    });
  }
}
