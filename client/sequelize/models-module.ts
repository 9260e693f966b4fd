import { unique } from '../../analysis/collections.js';
import type { DataModel, Model } from '../../schema-converters/data-model.js';
import { lowerFirst } from '../../schema-converters/names.js';
import { hasCode, hasRowCode, type ModelCode } from '../../schema-converters/model-code.js';
import { keyCode } from '../../schema-converters/sequelize/carrier.js';
import { behaviourName, methodsName, rowTypeName, staticsName } from '../../schema-converters/sequelize/carry.js';
import { openingOf } from '../imports.js';
import type { Layout } from '../layout.js';
import { Library } from '../library.js';
import { moduleText } from '../module-text.js';
import { BEHAVIOUR, ROW_MEMBERS, rowInterface } from './row-types.js';

const block = (members: (string | undefined | false)[]): string => `{\n${members.filter(Boolean).join(',\n')} }`;

function attributesCode({ attributes, virtuals, order, validatesNull }: ModelCode): string[] {
  // The errors of a validation come in the order of the attributes. Only a list of them all can say where a virtual one stands.
  const listsAll = [...virtuals].some(([name, { required }]) => required || attributes.get(name)?.validate);
  return order.flatMap((name) => {
    const allowNull = virtuals.get(name)?.required ? 'allowNull: false' : validatesNull.has(name) && 'allowNull: true';
    const members = [allowNull, ...Object.values(attributes.get(name) ?? {})].filter(Boolean) as string[];
    if (members.length === 0) return listsAll || virtuals.has(name) ? `${keyCode(name)}: {}` : [];
    return `${keyCode(name)}: ${members.some((member) => member.includes('\n')) ? block(members) : `{ ${members.join(', ')} }`}`;
  });
}

/** Hooks that follow each other share an object, until a name comes up again. */
function hookGroups({ hooks }: ModelCode): string[] {
  const groups: Map<string, string>[] = [];
  for (const { name, code } of hooks) {
    if (!code) continue;
    if (groups.at(-1)?.has(name) ?? true) groups.push(new Map());
    groups.at(-1)!.set(name, code);
  }
  return groups.map((group) => block([...group.values()]));
}

/** What the model does and its file lacks. The calls that need any of it stay on Sequelize. */
function missingParts({ attributes, rowValidators, hooks, methods }: ModelCode): string[] {
  const parts = [
    ...hooks.flatMap(({ name, code }) => (code ? [] : name)),
    ...[...attributes].flatMap(([name, own]) =>
      Object.entries(own).flatMap(([key, code]) => (code ? [] : `${name}.${key}`)),
    ),
    ...(rowValidators.includes(undefined) ? ['validate'] : []),
    ...[...methods].flatMap(([name, code]) => (code ? [] : name)),
  ];
  return unique(parts).map((part) => part.replace(/[^\w$.]/g, '_'));
}

/** One model's file: the user's functions, with what they import. */
function modelModule(model: Model, layout: Layout): Promise<string> {
  const { code } = model;
  const file = layout.modelPath(model.name);
  const part = (key: string, members: (string | undefined)[], text = block(members)): string | false =>
    members.some(Boolean) && `${key}: ${text}`;
  const [groups, missing] = [hookGroups(code), missingParts(code)];
  const lacks = missing.length > 0 ? ` Not carried over: ${missing.join(', ')}.` : '';
  const library = new Library();
  const methods = [...code.methods.values()];
  library.add(`${rowInterface(model)}

const ${methodsName(model)} = ${block(methods)} satisfies ThisType<${rowTypeName(model)}> & Record<string, unknown>;

/** They are methods of \`prisma.${lowerFirst(model.name)}\`. */
const ${staticsName(model)} = ${block([...code.statics.values()])};

/** What schema.prisma cannot say about this model.${lacks} */
const ${behaviourName(model)}: Behaviour<${rowTypeName(model)}> = ${block([
    part('attributes', attributesCode(code)),
    part('validate', code.rowValidators),
    part('hooks', groups, `[${groups.join(', ')}]`),
    part('methods', methods, methodsName(model)),
  ])};`);
  library.importFrom(layout.specifier('models', file), [], ['Behaviour', 'RowMembers']);
  const exported = [
    ...(hasRowCode(code) ? [behaviourName(model), rowTypeName(model)] : []),
    ...(code.statics.size > 0 ? [staticsName(model)] : []),
  ];
  return moduleText(library, exported, layout, openingOf(file, code.imports, code.preamble, layout));
}

/** The text of a file for each model that has code of its own, by path. In TypeScript they share their types. */
export async function modelModules({ models }: DataModel, layout: Layout): Promise<Record<string, string>> {
  const texts: Record<string, string> = {};
  for (const model of models.filter(({ code }) => hasCode(code)))
    texts[layout.modelPath(model.name)] = await modelModule(model, layout);
  if (!layout.typescript || Object.keys(texts).length === 0) return texts;
  const index = new Library();
  index.add(`${ROW_MEMBERS}\n${BEHAVIOUR}`);
  return { ...texts, [layout.path('models')]: await moduleText(index, ['RowMembers', 'Behaviour'], layout) };
}
