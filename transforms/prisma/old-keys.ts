import type { Helpers } from '../../client/sequelize/helpers.js';
import { andThen, helper, type Code } from '../edits/code.js';
import { visibleIncludes, type Include, type Selection } from '../query.js';

function isRenamed({ association, selection, join }: Include): boolean {
  const inJoin = join && (association.through!.relation!.prismaName !== undefined || hasRenamed(join.selection));
  return Boolean(inJoin) || hasRenamed(selection);
}

function hasRenamed(selection: Selection): boolean {
  const fields = selection.fields?.map(({ field }) => field) ?? selection.model.fields;
  return (
    fields.some(({ prismaName }) => prismaName) ||
    visibleIncludes(selection).some((include) => include.association.relation!.prismaName ?? isRenamed(include))
  );
}

/** Gives the rows of a query the keys that the application knows, where the schema has others. */
export function withOldKeys(query: Code, selection: Selection, helpers: Helpers): Code {
  return hasRenamed(selection) ? andThen(query, helper(helpers.forModel('keys', selection.model))) : query;
}

/** The same for the join rows of a many-to-many. */
export function linksWithOldKeys(query: Code, include: Include, helpers: Helpers): Code {
  return isRenamed(include) ? andThen(query, helper(helpers.forModel('keys', include.join!.selection.model))) : query;
}
