import { entry, unique } from '../../analysis/collections.js';
import type { Value } from '../../analysis/evaluate/values.js';
import { isTestPath } from '../../analysis/files.js';
import type { Project } from '../../analysis/project.js';
import { destroysChildren } from './behaviour.js';
import type { Definition } from './replay.js';
import { givenBy, type Given } from './stand-ins.js';

/** The hooks that are given one row. */
const ROW_HOOK = /^(before|after)(Validate|Create|Update|Save|Destroy|Restore)$/;

export interface Hook {
  name: string;
  /** Absent for one that cannot be carried over, whatever its code. */
  run?: Value;
}

/** A hook that a script or a test adds is not there whenever the model is. */
function isAlwaysAdded({ node, name }: Given, all: Given[], project: Project, definition: Definition): boolean {
  if (!node) return true;
  const source = project.sourceOf(node);
  const homes = [definition.node, definition.connection.node].map((each) => project.sourceOf(each));
  // Evaluation may pass a call twice that the application makes once.
  const isRepeated = all.filter((other) => other.node === node && other.name === name).length > 1;
  return project.withDependencies(homes).has(source) && !isTestPath(source.path) && !isRepeated;
}

function hooksIn(table: Record<string, unknown[]>, project: Project, definition: Definition): Hook[] {
  const names = new Map<unknown, string[]>();
  for (const [name, stands] of Object.entries(table))
    for (const stand of stands) entry(names, stand, () => []).push(name);
  const given = [...names.keys()].flatMap((stand) => givenBy(stand) ?? []).sort((a, b) => a.position - b.position);
  // The connection's `define` may mix its hooks in among the model's.
  const positions = Object.values(table).map((stands) => stands.flatMap((stand) => givenBy(stand)?.position ?? []));
  const isInOrder = positions.every((list) => list.every((position, index) => position > (list[index - 1] ?? -1)));
  const isKnown = (hook: Given): boolean =>
    isInOrder && ROW_HOOK.test(hook.name!) && isAlwaysAdded(hook, given, project, definition);
  return [
    ...given.map((hook) => ({ name: hook.name!, run: isKnown(hook) ? hook.value : undefined })),
    ...unique([...names].flatMap(([stand, each]) => (givenBy(stand) ? [] : each))).map((name) => ({ name })),
  ];
}

/** A model's hooks and then the connection's, in the order in which they run. */
export function hooksOf(project: Project, definition: Definition): Hook[] {
  const { real, connection } = definition;
  return [
    ...[real, connection.real].flatMap(({ options }) => hooksIn(options.hooks, project, definition)),
    ...(destroysChildren(real) ? [{ name: 'beforeDestroy' }] : []),
  ];
}
