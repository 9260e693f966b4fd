import { grouped, reachable } from '../analysis/collections.js';
import { isLeft, withNeeds, type Step } from '../transforms/units.js';
import { rewriteCommand } from './command-text.js';
import { helpersOf } from './report.js';

/** The files of one pull request. */
export interface Batch {
  files: string[];
  /** How many sites move with it. */
  sites: number;
  command: string;
}

/** What one review can take in. Files that can only move together may exceed it. */
const MOST = { files: 10, sites: 30 };

interface FileWork {
  file: string;
  sites: number;
  /** Each helper is something more for a reviewer to learn, and a site that stays leaves two ORMs in the file. */
  effort: number;
  needs: Set<string>;
}

const fileOf = ({ node }: Step): string => node.getSourceFile().fileName;

function workByFile(steps: Step[]): Map<string, FileWork> {
  const work = [...grouped(steps, fileOf)].flatMap(([file, all]): FileWork[] => {
    const moving = all.filter((step) => !isLeft(step));
    const sites = moving.filter(({ site }) => site);
    const staying = all.filter((step) => step.site && isLeft(step)).length;
    const helpers = sites.reduce((sum, step) => sum + helpersOf(step).length, 0);
    const needs = new Set([...withNeeds(moving)].flatMap((step) => step.file ?? []));
    return moving.length > 0
      ? [{ file, sites: sites.length, effort: (helpers + 3 * staying) / (sites.length || 1), needs }]
      : [];
  });
  return new Map(work.map((each) => [each.file, each]));
}

/** The work in an order in which each batch can move once those before it have, the easiest first. */
export function batchesOf(steps: Step[], flags: string[]): Batch[] {
  const work = workByFile(steps);
  const groups = [...work.values()]
    .filter(({ sites }) => sites > 0)
    .map((own) => ({ own, together: reachable([own], ({ needs }) => [...needs].map((file) => work.get(file)!)) }))
    .sort(
      (a, b) => a.together.size - b.together.size || a.own.effort - b.own.effort || (a.own.file < b.own.file ? -1 : 1),
    );
  const batches: FileWork[][] = [];
  const taken = new Set<FileWork>();
  const sitesIn = (files: FileWork[]): number => files.reduce((sum, { sites }) => sum + sites, 0);
  for (const { together } of groups) {
    const added = [...together].filter((each) => !taken.has(each));
    for (const each of added) taken.add(each);
    const joined = [...(batches.at(-1) ?? []), ...added];
    const fits = batches.length > 0 && joined.length <= MOST.files && sitesIn(joined) <= MOST.sites;
    if (fits) batches.at(-1)!.push(...added);
    else if (added.length > 0) batches.push(added);
  }
  return batches.map((batch) => {
    const files = batch.map(({ file }) => file).sort();
    return { files, sites: sitesIn(batch), command: [rewriteCommand(files), ...flags].join(' ') };
  });
}
