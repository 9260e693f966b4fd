import type { DocumentHelpers } from '../../../client/mongoose/helpers.js';
import { fieldAt } from '../../../schema-converters/document-model.js';
import type { Change, Operation, Part } from '../../document-query.js';
import { array, call, helper, object, record, source, type Code, type Property } from '../../edits/code.js';

/** The values under their old paths, as a helper takes them. */
export function valuesCode(parts: Part[], from?: Change['from']): Code {
  const [first] = parts;
  if (parts.length === 1 && 'spread' in first!) return source(first.spread);
  return object(
    parts.map((part) =>
      'spread' in part
        ? { value: source(part.spread), from: part.from }
        : { key: part.path, value: source(part.value), from: part.from },
    ),
    from,
  );
}

/** What an upsert inserts. A spread is an argument of its own, since TypeScript refuses a key that one is sure to replace. */
export function insertedCode(parts: Part[]): Code[] {
  const groups: Part[][] = [[]];
  for (const part of parts)
    if ('spread' in part) groups.push([part], []);
    else groups.at(-1)!.push(part);
  return groups.filter((group) => group.length > 0 || parts.length === 0).map((group) => valuesCode(group));
}

function operationCode({ kind, value, isList }: Operation, fits: boolean): Code {
  if (!value) return record({ [kind]: 'true' });
  return record({ [kind]: isList || fits || kind === 'increment' ? source(value) : array([source(value)]) });
}

/** The `data` of an update. */
export function changeCode(
  { model, parts, operations, fits, validates, stampsIfEmpty, from }: Change,
  helpers: DocumentHelpers,
): Code {
  const nameOf = (path: string): string => (fits ? fieldAt(model, path)!.name : path);
  const steps = operations.map((each): Property => ({
    key: nameOf(each.path),
    value: operationCode(each, fits),
    from: each.from,
  }));
  if (!fits) {
    const name = helpers.forModel(validates ? 'checkedChanges' : 'changes', model);
    return call(
      helper(name),
      valuesCode(parts, steps.length > 0 ? undefined : from),
      ...(steps.length > 0 || stampsIfEmpty ? [object(steps)] : []),
    );
  }
  const values = parts.flatMap((part) =>
    'path' in part ? { key: nameOf(part.path), value: source(part.value), from: part.from } : [],
  );
  return object([...values, ...steps], from);
}
