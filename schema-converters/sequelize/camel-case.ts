import type { Diagnostic } from '../../analysis/diagnostics.js';
import { clientModels, relationsOf, type DataModel, type Model } from '../data-model.js';
import { camelCase, Names } from '../names.js';

/** A row with one of these keys would be taken for a promise, or would lose a built-in member. */
const UNUSABLE = ['then', 'toJSON', ...Object.getOwnPropertyNames(Object.prototype)];

/** The names in lines that are printed as they were introspected. Those lines would not follow a new name. */
function pinnedNames(model: Model, { models, extraBlocks }: DataModel): Set<string> {
  const others = [...models.flatMap(({ extraLines }) => extraLines), ...extraBlocks].join('\n');
  const lists = [
    ...(model.extraLines.join('\n').match(/\[.*\]/g) ?? []),
    ...(others.match(/references: \[.*?\]/g) ?? []),
  ];
  return new Set(lists.join().match(/\w+/g));
}

/** Gives fields and relations their names in camel case. `inUse` are those of a model that converted code relies on. */
export function nameInCamelCase(dataModel: DataModel, inUse: (model: Model) => string[]): Diagnostic[] {
  return clientModels(dataModel).flatMap((model) => {
    const members = [...model.fields, ...relationsOf(model, dataModel).map(([relation]) => relation)];
    const introspected = model.extraLines.map((line) => /^\w*/.exec(line)![0]);
    const names = new Names([...UNUSABLE, ...introspected, ...members.map(({ name }) => name)]);
    const [pinned, used] = [pinnedNames(model, dataModel), inUse(model)];
    return members.flatMap((member) => {
      const wanted = camelCase(member.name);
      if (wanted === member.name) return [];
      const why =
        (used.includes(member.name) && 'converted code may rely on it') ||
        (pinned.has(member.name) && 'an introspected line has it') ||
        (names.take(wanted) !== wanted && `${wanted} is taken`);
      if (why)
        return { code: 'name-kept', ...model.location, message: `${model.name}.${member.name} keeps its name: ${why}` };
      member.prismaName = wanted;
      return [];
    });
  });
}
