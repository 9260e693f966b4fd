import { grouped } from '../../analysis/collections.js';
import { MigrationError, type Location } from '../../analysis/diagnostics.js';
import { lowerFirst } from '../names.js';

/** A relation field, in any of Prisma's schema languages. */
export interface RelationEnd {
  owner: string;
  name: string;
  target: string;
  relationName?: string;
  location: Location;
}

/** Prisma's order of the two sides: by the model's name, and in a self-relation by the field's. */
export const comesFirst = (a: RelationEnd, b: RelationEnd): boolean =>
  a.owner === b.owner ? a.name < b.name : a.owner < b.owner;

/** The fields of each relation. The second is absent where only one model declares it. */
export function relationPairs<End extends RelationEnd>(ends: End[]): [End, End?][] {
  const keyOf = ({ owner, target, relationName }: End): string =>
    JSON.stringify([[owner, target].sort(), relationName]);
  return [...grouped(ends, keyOf).values()].map(([first, second, third]) => {
    const isSameSide = second && first!.owner === second.owner && first!.owner !== first!.target;
    if (third || isSameSide)
      throw new MigrationError(
        'ambiguous-relation',
        `${first!.owner}.${first!.name} and ${second!.owner}.${second!.name} cannot be told from the other fields that join these models. Give each relation a name of its own.`,
        first!.location,
      );
    return [first!, second];
  });
}

/** Names for the list that points back at a field, the best first. In a self-relation each sorts after the field. */
export function backListNames({ owner, target, name }: RelationEnd): string[] {
  const plural = lowerFirst(owner)
    .replace(/(?<=[^aeiou])y$/, 'ie')
    .replace(/(?<=s|x|ch|sh)$/, 'e');
  return owner === target ? [`${name}Of`] : [`${plural}s`, `${name}Of`];
}
