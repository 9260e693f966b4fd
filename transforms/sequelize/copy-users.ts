import { ts } from 'ts-morph';
import { lookUp } from '../../analysis/collections.js';
import { calledName, isWithin } from '../../analysis/syntax.js';
import type { Model } from '../../schema-converters/data-model.js';
import { ROW_HOOKS, type Followed, type RowEvent } from '../../schema-converters/model-code.js';
import type { FoundSite } from '../findings.js';
import type { Reason } from '../reasons.js';
import type { SequelizeFindings } from './flow/findings.js';
import { accessorOf } from './flow/methods.js';
import type { Rewriter } from './rewriter.js';

/** A place that runs a copied function if it is converted, and the original if it is not. */
export interface CopyUser {
  node: ts.Node;
  followed: Followed;
  reason: Reason;
}

const MODEL_EVENTS: Record<string, RowEvent[]> = {
  create: ['create'],
  findOrCreate: ['create'],
  findCreateFind: ['create'],
  update: ['updateMany'],
  upsert: ['updateMany'],
};

const ROW_EVENTS: Record<string, RowEvent[]> = {
  save: ['save'],
  update: ['save'],
  destroy: ['destroy'],
  restore: ['restore'],
};

/** Works out which places run each copied function. */
export class CopyUsers {
  private readonly findings: SequelizeFindings;

  constructor(private readonly rewriter: Rewriter) {
    this.findings = rewriter.reader.findings;
  }

  private copied(model: Model, role: Followed['role']): Followed[] {
    return [...this.findings.followed.values()].filter((each) => each.model === model && each.role === role);
  }

  staticsAt(node: ts.CallExpression): Followed[] {
    const models = [...this.findings.staticCalls.get(node)!];
    return models.flatMap((model) => this.copied(model, 'static')).filter(({ name }) => name === calledName(node));
  }

  makesQueries({ node }: Followed): boolean {
    return [...this.findings.sites.keys()].some((site) => isWithin(site, node));
  }

  all(): CopyUser[] {
    if (this.findings.followed.size === 0) return [];
    const sites = [...this.findings.sites.values()];
    return [
      ...sites.flatMap((site) => this.firedBy(site)),
      ...this.staticUsers(),
      ...this.methodUsers(),
      ...this.otherUsers(),
    ];
  }

  private eventsOf(site: FoundSite, model: Model): [Model, RowEvent][] {
    const { association, kind } = (site.on === 'row' && accessorOf(model, site.method)) || {};
    const isNew = site.on === 'row' && this.rewriter.modelRows.receiversAt(site.node).mayBeNew;
    const own = [...(lookUp(site.on === 'row' ? ROW_EVENTS : MODEL_EVENTS, site.method) ?? [])];
    if (!association)
      return [...own, ...(isNew && own.length > 0 ? ['create' as const] : [])].map((event) => [model, event]);
    if (kind === 'get' || kind === 'count' || kind === 'has') return [];
    const ofTarget: [Model, RowEvent][] = kind === 'create' ? [[association.target, 'create']] : [];
    if (association.kind === 'belongsTo') return [...ofTarget, [model, 'save'], [model, 'create']];
    return kind === 'create' || association.through ? ofTarget : [[association.target, 'updateMany']];
  }

  private firedBy(site: FoundSite): CopyUser[] {
    const { node } = site;
    const events = this.rewriter.reader.modelsOf(site).flatMap((model) => this.eventsOf(site, model));
    return events.flatMap(([model, event]): CopyUser[] => {
      const hooks = this.copied(model, 'hook').filter(({ name }) => ROW_HOOKS[event].test(name));
      const validators = event !== 'destroy' || model.behaviour.softDeletes ? this.copied(model, 'validator') : [];
      return [
        ...hooks.map((followed) => ({ node, followed, reason: 'model-hooks' as const })),
        ...validators.map((followed) => ({ node, followed, reason: 'model-validators' as const })),
      ];
    });
  }

  private staticUsers(): CopyUser[] {
    return [...this.findings.staticCalls.keys()].flatMap((node) =>
      this.staticsAt(node).map((followed) => ({ node, followed, reason: 'row-needs-instance' as const })),
    );
  }

  /** A function that is also called in some other way keeps a user that is never converted: its own declaration. */
  private otherUsers(): CopyUser[] {
    const { staticCalls, followed: all } = this.findings;
    return [...all.values()].flatMap((followed): CopyUser[] => {
      const { node, role, name } = followed;
      const { callers, calledFromOutside } = this.rewriter.reader.graph.functionAt(node);
      const isOrdinary = (caller: ts.Node): boolean => {
        if (role === 'static') return !calledFromOutside && staticCalls.has(caller as ts.CallExpression);
        return caller === node || (role === 'method' && ts.isCallExpression(caller) && calledName(caller) === name);
      };
      return [...callers].every(isOrdinary) ? [] : [{ node: node.parent, followed, reason: 'row-needs-instance' }];
    });
  }

  private methodUsers(): CopyUser[] {
    return [...this.findings.uses.keys()].flatMap((origin) =>
      this.rewriter.rowUses.of(origin).flatMap(({ kind, name, row }): CopyUser[] => {
        const methods = kind === 'member' ? this.copied(row.model, 'method') : [];
        return methods.flatMap((followed) =>
          followed.name === name ? { node: origin, followed, reason: 'row-needs-instance' } : [],
        );
      }),
    );
  }
}
