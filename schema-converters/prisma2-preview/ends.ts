import { lowerFirst } from '../names.js';
import {
  argumentsOf,
  attributeOf,
  baseTypeOf,
  fieldsOf,
  itemsIn,
  textIn,
  type Block,
  type Line,
} from '../prisma/parse.js';
import { comesFirst, relationPairs, type RelationEnd } from '../prisma/relation-pairs.js';

export interface End extends RelationEnd {
  arity: '' | '?' | '[]';
  references: string[];
  /** Absent for a field that the preview implied. */
  line?: Line;
}

export interface Relation {
  /** The side with the column. A many-to-many relation has none. */
  holder?: End;
  others: End[];
}

/** The previews let a list of one go without its brackets. */
export const listed = (value: string | undefined): string[] =>
  value === undefined || value.startsWith('[') ? itemsIn(value) : [value];

function endOf(owner: string, line: Line, file: string): End {
  const { '': first, name = first, references } = argumentsOf(attributeOf(line, '@relation'));
  const target = baseTypeOf(line);
  return {
    owner,
    name: line.words[0]!,
    target,
    relationName: textIn(name),
    location: { file, line: line.number },
    arity: line.words[1]!.includes('[]') ? '[]' : line.words[1]!.endsWith('?') ? '?' : '',
    references: listed(references),
    line,
  };
}

/** A lone list implied a column named after its model. Any other lone field implied a list. */
function impliedBy({ owner, name, target, relationName, location, arity }: End): End {
  const own = arity === '[]' ? { name: lowerFirst(owner), arity: '?' as const } : { name, arity: '[]' as const };
  return { owner: target, target: owner, relationName, location, references: [], ...own };
}

/** In a 1-1 relation the column is where `references` is, or else on the side that sorts first. */
function holderOf(a: End, b: End): End | undefined {
  const singles = [a, b].filter(({ arity }) => arity !== '[]');
  if (singles.length < 2) return singles[0];
  const referring = singles.filter(({ references }) => references.length > 0);
  return referring.length === 1 ? referring[0] : comesFirst(a, b) ? a : b;
}

/** The relations that are not yet in today's form. */
export function readRelations(models: Map<string, Block>, file: string): Relation[] {
  const ends = [...models.values()].flatMap((model) =>
    fieldsOf(model).flatMap((line) => (models.has(baseTypeOf(line)) ? endOf(model.name, line, file) : [])),
  );
  const hasFields = (end: End | undefined): boolean =>
    argumentsOf(end?.line && attributeOf(end.line, '@relation')).fields !== undefined;
  return relationPairs(ends)
    .filter((pair) => !pair.some(hasFields))
    .map(([first, declared]) => {
      // Today a self-relation needs a name. This is the one that it had, and that its table is called after.
      if (first.owner === first.target)
        for (const end of [first, declared ?? first]) end.relationName ??= `${first.owner}To${first.owner}`;
      const second = declared ?? impliedBy(first);
      const holder = holderOf(first, second);
      return { holder, others: [first, second].filter((end) => end !== holder) };
    });
}
