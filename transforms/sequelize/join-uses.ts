import { ts } from 'ts-morph';
import { PlainObject } from '../../analysis/flow/objects.js';
import { itemsOf, pairsOf } from '../../analysis/literals.js';
import { isMigrationPath } from '../../analysis/files.js';
import { where } from '../../analysis/source.js';
import { accessedName, isAccess, keyOf, stringOf, walk } from '../../analysis/syntax.js';
import { Templates } from '../../analysis/templates.js';
import type { Association, Model } from '../../schema-converters/data-model.js';
import { associationsThrough } from '../../schema-converters/sequelize/implicit-relations.js';
import type { SequelizeModels } from '../../schema-converters/sequelize/read.js';
import type { FoundSite } from '../findings.js';
import { selectionOf, type Selection } from '../query.js';
import { Leave } from '../reasons.js';
import { MODEL_METHODS } from './flow/methods.js';
import { AssociationThing, ModelThing, ScopedModel } from './flow/model.js';
import type { SiteReader } from './reader.js';

/** The methods whose options come second, after a key or values. */
const OPTIONS_SECOND =
  /^(findByPk|findById|create|bulkCreate|upsert|update|sum|min|max|increment|decrement|(create|add|remove|set|has)[A-Z].*)$/;

/** Finds the code that may need a join table. It errs towards "may". */
export class JoinUses {
  private readonly associations: Association[];

  constructor(
    private readonly join: Model,
    private readonly reader: SiteReader,
    private readonly models: SequelizeModels,
  ) {
    this.associations = associationsThrough(join, models.dataModel);
  }

  /** The calls that may read or write it. */
  get sites(): FoundSite[] {
    return [...this.reader.findings.sites.values()].filter(
      (site) => !isMigrationPath(site.node.getSourceFile().fileName) && this.isUsedBy(site),
    );
  }

  private isUsedBy(site: FoundSite): boolean {
    const { node, method, on } = site;
    const owners = this.reader.modelsOf(site);
    const isAccessor = this.associations.some(
      (each) =>
        each.accessors.has(method) && (on !== 'row' || owners.some((owner) => owner.associations.includes(each))),
    );
    if (isAccessor || owners.includes(this.join)) return true;
    if (on === 'connection') return false;
    const query = this.reader.queryAt(node);
    if (query && !(query instanceof Leave)) {
      const selection = 'selection' in query ? query.selection : selectionOf(query);
      if (selection) return this.isIn(selection);
    }
    // Which accessor a name that is computed stands for, and which model an unknown receiver is, cannot be told.
    if (method === '[computed]' || (on === 'unknown' && method in MODEL_METHODS && this.isNamedIn(node))) return true;
    const reached = owners.flatMap((owner) =>
      on === 'row' ? [owner, ...owner.associations.map(({ target }) => target)] : owner,
    );
    const options = node.arguments.slice(OPTIONS_SECOND.test(method) ? 1 : 0);
    return reached.some((model) => this.isInScopes(model)) || options.some((each) => this.isInOptions(each));
  }

  private isNamedIn({ expression }: ts.CallExpression): boolean {
    return expression.getText().toLowerCase().includes(this.join.name.toLowerCase());
  }

  private isIn({ includes }: Selection): boolean {
    return includes.some(
      ({ association, selection }) => this.associations.includes(association) || this.isIn(selection),
    );
  }

  private isInScopes({ behaviour }: Model, seen: Model[] = []): boolean {
    return [...behaviour.scopes.values()].some((scope) => !scope || this.isInOptions(scope, seen));
  }

  private isInOptions(node: ts.Expression, seen: Model[] = []): boolean {
    const pairs = pairsOf(node);
    if (pairs)
      return pairs.some(({ name, value }) => (keyOf(name) ?? 'include') === 'include' && this.isIncluded(value, seen));
    const isHarmless = (thing: unknown): boolean =>
      thing instanceof PlainObject &&
      thing.constructor === PlainObject &&
      !thing.names.includes('include') &&
      thing.unnamed.things.size === 0;
    return !this.reader.thingsAt(node).every(isHarmless);
  }

  private isIncluded(node: ts.Expression, seen: Model[]): boolean {
    const [items, pairs, name] = [itemsOf(node), pairsOf(node), stringOf(node)];
    if (items) return items.some((item) => this.isIncluded(item, seen));
    if (pairs)
      return pairs.some(
        ({ name: key, value }) =>
          /^(model|association|include|all|)$/.test(keyOf(key) ?? '') && this.isIncluded(value, seen),
      );
    const isScoped = (model: Model): boolean => !seen.includes(model) && this.isInScopes(model, [...seen, model]);
    const leadsThere = (association: Association): boolean =>
      this.associations.includes(association) || isScoped(association.target);
    if (name !== undefined)
      return this.models.dataModel.models.some(({ associations }) =>
        associations.some((each) => each.name === name && leadsThere(each)),
      );
    const things = this.reader.thingsAt(node).map((thing) => (thing instanceof ScopedModel ? thing.unscoped : thing));
    return (
      things.length === 0 ||
      things.some((thing) => {
        if (thing instanceof AssociationThing) return leadsThere(thing.association);
        const model = thing instanceof ModelThing && thing.model;
        return !model || this.associations.some(({ target }) => target === model) || isScoped(model);
      })
    );
  }

  /** Where code names the table in a text, which may be SQL, or takes the join row from a result. */
  mention(): string | undefined {
    const { table, originalName } = this.join;
    const { graph } = this.reader;
    const word = new RegExp(`(?<![\\w/])${table.replace(/\W/g, '\\$&')}(?!\\w)`, 'i');
    const isDefinition = (node: ts.Node): boolean =>
      ts.isImportDeclaration(node) ||
      ts.isDecorator(node) ||
      (this.models.replayed.has(node) && ts.isCallExpression(node));
    const isModel = (node: ts.Node): boolean => graph.thingsAt(node).some((thing) => thing instanceof ModelThing);
    let found: string | undefined;
    for (const { tree, path } of graph.sources) {
      if (isMigrationPath(path)) continue;
      walk(tree, (node) => {
        const text = ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node) ? node.text : '';
        const isSql =
          word.test(text) &&
          (/\b(from|join|into|update|table|truncate)\s/i.test(text) ||
            (text === table && !ts.findAncestor(node, isDefinition)));
        if (isSql) found ??= `SQL may name it at ${where(node)}`;
        if (this.takesJoinRow(node) && !isModel(node)) found ??= `its row is read at ${where(node)}`;
      });
    }
    const shown = new Templates(graph.project).findUse((name) => name === originalName);
    return found ?? (shown && `its row is read at ${shown.file}:${shown.line}`);
  }

  private takesJoinRow(node: ts.Node): boolean {
    const { originalName } = this.join;
    if (isAccess(node)) return accessedName(node) === originalName;
    if (!ts.isBindingElement(node) || !ts.isObjectBindingPattern(node.parent) || !ts.isIdentifier(node.name))
      return false;
    const held = [...this.reader.graph.variable(node.name).things];
    return keyOf(node.propertyName ?? node.name) === originalName && !held.some((thing) => thing instanceof ModelThing);
  }
}
