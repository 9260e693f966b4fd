import {
  allShapes,
  fieldAt,
  withAllFields,
  type Collection,
  type DocumentField,
  type DocumentModel,
  type Shape,
} from '../document-model.js';
import { blankField } from '../mongoose/paths.js';
import { identifier, Names, typeNames } from '../names.js';
import {
  argumentsOf,
  attributeOf,
  attributesOf,
  baseTypeOf,
  columnOf,
  fieldsOf,
  itemsIn,
  tableOf,
  textIn,
  type Block,
  type Line,
} from '../prisma/parse.js';
import type { Pulled } from './pulled.js';

/** The types that introspection may give a field whose documents fit the model. It goes by a sample of them. */
const FITTING: Partial<Record<DocumentField['type'], RegExp>> = {
  String: /^String$/,
  Number: /^(Int|BigInt|Float)$/,
  Boolean: /^Boolean$/,
  Date: /^DateTime$/,
  ObjectId: /^ObjectId$/,
  Buffer: /^Bytes$/,
};

const storedType = (line: Line): string => (attributeOf(line, '@db.ObjectId') ? 'ObjectId' : baseTypeOf(line));

/** The types that Prisma has found under `Json`, where it was not sure of one. */
function foundTypes(line: Line): string[] {
  const text = line.comments.join(' ');
  if (text.includes('Could not determine type')) return [];
  const listed = [...text.matchAll(/(?:found: |, )(?:Array\()?([\w ()]+?)\)?: [\d.]+%/g)].map(([, type]) => type!);
  return listed.length > 0 ? listed.map((type) => (type.includes('ObjectId') ? 'ObjectId' : type)) : [storedType(line)];
}

function alignShape(owner: Shape, block: Block, pulled: Pulled, skipped?: string): void {
  const shape = withAllFields(owner);
  const names = new Names(shape.fields.flatMap(({ name, path, relation }) => [name, path, relation?.name ?? '']));
  for (const line of fieldsOf(block).filter((each) => columnOf(each) !== skipped)) {
    const [path, inner, types] = [columnOf(line), pulled.blockOf(line), foundTypes(line)];
    const field = fieldAt(shape, path);
    const isList = line.words[1]!.endsWith('[]');
    if (inner?.kind === 'model' || field?.foreign) continue;
    if (!field) {
      pulled.disagree(line.number, `${shape.name}: documents have ${path}, which the schema lacks`);
      const prismaType = inner || types.length !== 1 || types[0] === 'ObjectId' ? 'Json' : baseTypeOf(line);
      const foreign = { what: 'no place in the Mongoose schema', prismaType };
      owner.fields.push({ ...blankField(path), name: names.take(identifier(path)), list: isList, foreign });
    } else if (field.shape && inner && isList === field.list) alignShape(field.shape, inner, pulled);
    else if (types.length > 0 && field.type !== 'Mixed' && field.type !== 'Map') {
      const fits =
        types.every((type) => FITTING[field.type]?.test(type) ?? type === 'Json') &&
        (isList === field.list || types.length > 1);
      if (fits) continue;
      const what = `values stored as ${types.join(' or ')}${isList ? ' in a list' : ''}`;
      pulled.disagree(line.number, `${shape.name}.${path} has ${what}, and is ${field.type} in the schema`);
      if (path !== '_id')
        Object.assign(field, { type: 'Mixed', list: false, shape: undefined, foreign: { what, prismaType: 'Json' } });
      else if (shape.kind === 'model')
        (shape as Collection).obstacles.push({ code: 'model-option', detail: `${shape.name}._id has ${what}` });
    }
  }
}

/** The fields along each key of an index, which pulled names with dots. */
function keysOf(model: Shape, block: Block, items: string[], pulled: Pulled): Collection['indexes'][number]['keys'] {
  return items.map((item) => {
    let [shape, owner]: [Shape | undefined, Block | undefined] = [model, block];
    const fields = /^[\w.]+/
      .exec(item)![0]
      .split('.')
      .flatMap((name) => {
        const line = owner && fieldsOf(owner).find(({ words }) => words[0] === name);
        const field = line && shape && fieldAt(withAllFields(shape), columnOf(line));
        [shape, owner] = [field?.shape, line && pulled.blockOf(line)];
        return field ?? [blankField(name)];
      });
    return { fields, descending: argumentsOf(item).sort === 'Desc' };
  });
}

function alignIndexes(model: Collection, block: Block, pulled: Pulled): void {
  const found = (['unique', 'index', 'fulltext'] as const).flatMap((kind) => {
    const onFields = fieldsOf(block).flatMap((line) => {
      const attribute = attributeOf(line, `@${kind}`);
      return attribute ? { attribute, items: [line.words[0] + attribute.replace(/^@\w+/, '')] } : [];
    });
    const onBlock = attributesOf(block, `@@${kind}`).map((attribute) => ({
      attribute,
      items: itemsIn(argumentsOf(attribute)['']),
    }));
    return [...onFields, ...onBlock].map(({ attribute, items }) => ({
      kind,
      name: textIn(argumentsOf(attribute).map),
      keys: keysOf(model, block, items, pulled),
    }));
  });
  const own = model.indexes;
  for (const { name } of own.filter((index) => !index.leftOut && !found.some((each) => each.name === index.name)))
    pulled.disagree(block.number, `${model.originalName}: the database lacks the index ${name}`);
  for (const { kind, name, keys } of found) {
    if (name === undefined || own.some((index) => index.name === name)) continue;
    pulled.disagree(block.number, `${model.originalName}: the index ${name} is only in the database`);
    const isKnown = keys.every(({ fields }) => fields.every(({ type, foreign }) => type !== 'Mixed' || foreign));
    const isRepeat = own.some(
      (index) =>
        index.kind === kind &&
        index.keys.map(({ fields }) => fields.at(-1)!.name).join() ===
          keys.map(({ fields }) => fields.at(-1)!.name).join(),
    );
    if (isKnown && !isRepeat) own.push({ kind, name, keys });
  }
}

/** Adds what the documents hold beyond the models. It comes before the relations, which introspection cannot see. */
export function overlayCollections(dataModel: DocumentModel, pulled: Pulled): void {
  pulled.requireProvider('mongodb');
  const others = new Set(pulled.ofKind('model'));
  for (const model of dataModel.models) {
    const block = pulled.ofKind('model').find((each) => tableOf(each) === model.table);
    if (!block) pulled.disagree(1, `${model.originalName}: the database has no collection ${model.table}`);
    if (!block || !others.delete(block)) continue;
    alignShape(model, block, pulled, model.versionKey);
    alignIndexes(model, block, pulled);
  }
  const taken = typeNames();
  for (const { name } of allShapes(dataModel)) taken.take(name);
  for (const block of others) {
    pulled.keep(block, taken);
    if (block.kind === 'model') pulled.disagree(block.number, `no model stands for the collection ${tableOf(block)}`);
    for (const line of fieldsOf(block)) if (pulled.blockOf(line)?.kind === 'type') others.add(pulled.blockOf(line)!);
  }
  dataModel.extraBlocks.push(...[...others].map((block) => pulled.text(block)));
}
