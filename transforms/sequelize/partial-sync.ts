import type { ts } from 'ts-morph';
import { unique } from '../../analysis/collections.js';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { waysToStart } from '../../analysis/entry-points.js';
import type { Model } from '../../schema-converters/data-model.js';
import type { SiteReader } from './reader.js';

/** The entry points that call `sync()` with a model but without one that may add a column to it. */
export function partialSyncNotes(converted: ts.Node[], reader: SiteReader): Diagnostic[] {
  const { project } = reader.graph;
  const { syncs, sites } = reader.findings;
  if (syncs.size === 0) return [];
  const calls = converted.flatMap((node) => sites.get(node) ?? []);
  const keys = unique(calls.flatMap((site) => reader.modelsOf(site))).flatMap(({ foreignKeys }) => foreignKeys);
  const notes = new Map<string, Diagnostic>();
  for (const roots of waysToStart(project, project.withDependents(calls.map(({ node }) => project.sourceOf(node))))) {
    const loaded = new Set([...project.withDependencies(roots)].map(({ path }) => path));
    if (![...syncs].some((node) => loaded.has(project.sourceOf(node).path))) continue;
    const isLoaded = ({ location }: Model): boolean => loaded.has(location.file);
    const key = keys.find(({ model, target }) => isLoaded(model) && !isLoaded(target));
    if (!key) continue;
    const file = roots.at(-1)!.path;
    const message = `sync() runs here without ${key.target.originalName}, so a new table for ${key.model.originalName} may lack ${key.field.column}, which Prisma reads. Import ${key.target.location.file} first`;
    notes.set(file, { code: 'partial-sync', file, line: 1, message });
  }
  return [...notes.values()];
}
