import { ts } from 'ts-morph';
import { unique } from '../../analysis/collections.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { List } from '../../analysis/flow/lists.js';
import { Outsider } from '../../analysis/flow/outside.js';
import type { Thing } from '../../analysis/flow/thing.js';
import { droppedBy } from '../carried-code.js';
import { helperType, source, type Code, type Replacement } from '../edits/code.js';
import type { Steps } from '../planning.js';
import { isLeft, replacementsOf, type Step } from '../units.js';
import { RowTypes, type TypedRow, type Typing } from './row-types.js';

/** Gives the generated types to the annotations that converted rows reach. */
export class Retyping {
  private readonly types: RowTypes;
  private readonly places: { step: Step; type: ts.TypeNode; rows: TypedRow[]; isShared: boolean }[] = [];

  constructor(
    graph: FlowGraph,
    private readonly typing: Typing,
  ) {
    this.types = new RowTypes(graph, typing);
  }

  /** Leaves a call whose rows are given a type that cannot follow them. */
  check(origin: ts.Node): void {
    const obstacle = this.types.obstacles.get(origin);
    if (obstacle) throw obstacle;
  }

  /** Whether it is an object that will go on having the old type. A list or an id is only there by the graph's vagueness. */
  private isOther(thing: Thing): boolean {
    if (thing instanceof Outsider)
      return !thing.isAccountedFor && thing.owner !== '@prisma/client' && thing.owner !== 'error';
    return thing.isOrdinary && !(thing instanceof List);
  }

  /** Adds a step for each annotation, which the calls whose rows reach it need. `stepsAt` gives the steps of a call. */
  addSteps(steps: Steps, stepsAt: (origin: ts.Node) => Step[]): void {
    for (const [type, things] of this.types.places) {
      const named = this.types.describedBy(type)!;
      const isNamed = ({ declaration }: TypedRow): boolean => named.length === 0 || named.includes(declaration!);
      const rows = [...things]
        .flatMap((thing) => this.typing.rowOf(thing) ?? [])
        .flatMap((row) => [row, { ...row, ...row.general }].find(isNamed) ?? []);
      if (rows.length === 0) continue;
      const step = steps.add(type, () => []);
      for (const origin of unique(rows.map((row) => row.origin)))
        for (const loader of stepsAt(origin)) loader.needs.push({ step, reason: 'row-typed' });
      this.places.push({ step, type, rows, isShared: [...things].some((thing) => this.isOther(thing)) });
    }
  }

  /** Writes the new types, once it is settled which calls move. Where rows of both kinds arrive, both types are named. */
  finish(all: Step[], stepsAt: (origin: ts.Node) => Step[]): void {
    const isDropped = droppedBy(replacementsOf(all));
    const moves = ({ origin }: TypedRow): boolean => stepsAt(origin).some((step) => !isLeft(step));
    for (const { step, type, rows, isShared } of this.places) {
      const names = unique(rows.filter(moves).map(({ typeName }) => typeName)).sort();
      if (names.length > 0 && !isDropped(type)) step.outcome = retyped(type, names, isShared || !rows.every(moves));
    }
  }
}

/** The generated types in the place of an old one, or beside it. */
export function retyped(type: ts.TypeNode, names: string[], keepsOld: boolean): Replacement[] {
  const { parent } = type;
  const siblings = ts.isUnionTypeNode(parent) ? parent.types.filter((each) => each !== type) : [];
  const added = names.filter((name) => !siblings.some((each) => each.getText() === name)).map(helperType);
  const union = (members: Code[]): Code => members.flatMap((member, index) => (index > 0 ? [' | ', member] : [member]));
  // An earlier run has named both.
  if (added.length === 0) return keepsOld ? [] : [{ node: parent, code: union(siblings.map(source)) }];
  const members = keepsOld ? [source(type), ...added] : added;
  const bindsTighter = ts.isArrayTypeNode(parent) || ts.isIntersectionTypeNode(parent) || ts.isTypeOperatorNode(parent);
  return [{ node: type, code: members.length > 1 && bindsTighter ? ['(', union(members), ')'] : union(members) }];
}
