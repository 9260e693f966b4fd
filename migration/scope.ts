import { entry, reachable } from '../analysis/collections.js';
import type { Diagnostic } from '../analysis/diagnostics.js';
import { familyOf, mentionedModules, packageOf } from '../analysis/imports.js';
import { requireParsed, syntaxError } from '../analysis/parsing.js';
import type { Project } from '../analysis/project.js';
import type { Source } from '../analysis/source.js';
import { isOurs } from './generated.js';
import type { Orm } from './orms/index.js';

const VIEW_PACKAGES = /^(react|preact|vue|solid-js|svelte|@angular\/core)$/;
/** A file that no import links to the models gets them, or its rows, from a request or a global, if at all. */
const SERVES =
  /\breq\.[a-z]|\bres\.(locals|send|json|render)\b|\b(ctx|request|socket|global|globalThis)\.(state|user|app|db|models?)\b|\b[A-Z]\w*\.(find(All|One|By|Or|And)\w*|bulkCreate|countDocuments)\(/;

function inPackagesOf(project: Project, sources: Source[]): (source: Source) => boolean {
  const homes = new Set(sources.map(({ path }) => project.homeOf(path)));
  return ({ path }) => homes.has(project.homeOf(path));
}

/** How files may import each other, told from their text alone. It has every import, and some that are none. */
class Mentions {
  private readonly targets = new Map<Source, Source[]>();
  private readonly importers = new Map<Source, Source[]>();

  constructor(private readonly project: Project) {
    for (const source of project.sources.values()) {
      const targets = project.mentionsIn(source).flatMap((specifier) => project.resolve(source, specifier) ?? []);
      this.targets.set(source, targets);
      for (const target of targets) entry(this.importers, target, () => []).push(source);
    }
  }

  packagesOf(source: Source): string[] {
    return this.project.mentionsIn(source).map(packageOf);
  }

  withDependencies(sources: Iterable<Source>): Set<Source> {
    return reachable(sources, (source) => this.targets.get(source)!);
  }

  /** Without the files that only give types. */
  withLoaded(sources: Iterable<Source>): Set<Source> {
    return reachable(sources, (source) =>
      mentionedModules(source.text, false).flatMap((specifier) => this.project.resolve(source, specifier) ?? []),
    );
  }

  withDependents(sources: Iterable<Source>): Set<Source> {
    return reachable(sources, (source) => this.importers.get(source) ?? []);
  }
}

/**
 * Takes the files that cannot matter out of the project, unparsed: those of packages without the ORM, and those of a
 * user interface, unless imports link them to the models.
 *
 * A linked file that cannot be analysed stops the run, since nothing could be promised about the rows that pass through
 * it. Any other is left out too, with a diagnostic.
 */
export function narrow(project: Project, orm: Orm): Diagnostic[] {
  const all = [...project.sources.values()];
  const mentions = new Mentions(project);
  const named = new RegExp(orm, 'i');
  const users = all.filter(
    (source) => named.test(source.text) || mentions.packagesOf(source).some((name) => familyOf(name) === orm),
  );
  const linked = mentions.withLoaded(mentions.withDependents(users));
  const isBesideUsers = inPackagesOf(project, users);
  const others = all.filter((source) => !linked.has(source) && (users.length === 0 || isBesideUsers(source)));

  const isView = (source: Source): boolean =>
    source.path.endsWith('x') || mentions.packagesOf(source).some((name) => VIEW_PACKAGES.test(name));
  const views = others.filter(isView);
  const ofInterface = mentions.withDependencies(mentions.withDependents(views));
  const serving = others.filter((source) => !ofInterface.has(source) || SERVES.test(source.text));
  const loaded = mentions.withLoaded([...linked, ...serving]);
  const giveTypes = [...mentions.withDependencies(loaded)].filter((source) => !ofInterface.has(source));
  const kept = mentions.withLoaded([...loaded, ...giveTypes]);

  return all.flatMap((source) => {
    if (linked.has(source)) requireParsed(source.tree);
    const error = kept.has(source) ? syntaxError(source.tree) : undefined;
    if (error || !kept.has(source)) project.leaveOut(source);
    return error ? { ...error, message: `this file was skipped, since it ${error.message}` } : [];
  });
}

/** The user's files in which a row may turn up: those of the packages that import the ORM, and those linked to them. */
export function relatedSources(project: Project, orm: Orm): Set<Source> {
  const all = [...project.sources.values()];
  const users = all.filter((source) => project.importOf(source, orm));
  const isBesideUsers = inPackagesOf(project, users);
  const linked = project.withDependencies(project.withDependents(users));
  const related = project.withDependencies(all.filter((source) => linked.has(source) || isBesideUsers(source)));
  return new Set([...related].filter(({ text }) => !isOurs(text)));
}
