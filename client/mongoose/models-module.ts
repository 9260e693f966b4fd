import {
  allShapes,
  documentType,
  hasCarried,
  shapesIn,
  staticName,
  withVariants,
  type Collection,
  type DocumentModel,
  type Members,
  type Shape,
} from '../../schema-converters/document-model.js';
import { lowerFirst } from '../../schema-converters/names.js';
import type { Layout } from '../layout.js';
import { openingOf } from '../imports.js';
import { Library } from '../library.js';
import { moduleText } from '../module-text.js';
import {
  documentInterface,
  documentsInterface,
  MEMBER_TYPES,
  methodsName,
  settersName,
  staticsName,
  staticsType,
  virtualsName,
} from './document-types.js';
import { TABLE_TYPES, tableRuntime } from './runtime.js';
import { shapeCode } from './shape-table.js';

/** `self` declares `this`. A parameter that Mongoose gave its type to gets the same type here. */
function membersText(name: string, members: Members, self: string[]): string[] {
  const carried = [...members].flatMap(([key, code]) => (code ? { key, ...code } : []));
  const texts = carried.map(
    ({ key, isAsync, parameters, body }) =>
      `${isAsync ? 'async ' : ''}${JSON.stringify(key)}(${[...self, ...parameters].join(', ')}) ${body}`,
  );
  const isUntyped = carried.some(({ parameters }) => parameters.some((each) => !/[:=]/.test(each)));
  const type = isUntyped ? ' satisfies Record<string, Own>' : '';
  return texts.length > 0 ? [`const ${name} = {\n${texts.join(',\n')} }${type};`] : [];
}

const staticsTypes = (model: Shape): string[] => (hasCarried(model.statics) ? [staticsType(model)] : []);

const shapesName = ({ name }: Collection): string => `${lowerFirst(name)}Shapes`;

/** One model's file: its fields, and the user's functions with what they import. */
function modelModule(model: Collection, shapes: Shape[], others: string[], layout: Layout): Promise<string> {
  const file = layout.modelPath(model.name);
  const library = new Library();
  const members = shapes.flatMap((shape) => [
    ...membersText(virtualsName(shape), shape.virtuals, [`this: ${documentType(shape)}`]),
    ...membersText(settersName(shape), shape.behaviour.setters, [`this: ${documentType(shape)}`]),
    ...membersText(methodsName(shape), shape.behaviour.methods, [`this: ${documentType(shape)}`]),
    ...membersText(
      staticsName(shape),
      new Map([...shape.statics].map(([name, code]) => [staticName(shape, name), code])),
      [],
    ),
    ...staticsTypes(shape).map((type) => `type ${type} = typeof ${staticsName(shape)};`),
  ]);
  library.add(`import mongoose from 'mongoose';

${[...shapes.map((shape) => documentInterface(shape, (own) => layout.specifierOf(own, file))), ...members].join('\n\n')}

/** What schema.prisma cannot say about this model and the objects inside it. */
const ${shapesName(model)}: Record<string, Shape> = {\n${shapes.map((shape) => `${shape.name}: ${shapeCode(shape)}`).join(',\n')} };`);
  library.importFrom(layout.specifier('models', file), [], ['Shape', 'Own', 'Members', 'List', ...others]);
  const exported = [shapesName(model), ...shapes.map(documentType), ...withVariants(model).flatMap(staticsTypes)];
  return moduleText(library, exported, layout, openingOf(file, model.imports, model.preamble(), layout));
}

/** The text of each model's file and of their index, by path. A subdocument that models share is in the first one's. */
export async function modelModules(
  dataModel: DocumentModel,
  version: number,
  layout: Layout,
): Promise<Record<string, string>> {
  const { models } = dataModel;
  const index = tableRuntime();
  const texts: Record<string, string> = {};
  const types = allShapes(dataModel).map(documentType);
  for (const model of models) {
    const shapes = shapesIn(model).filter((shape) => models.find((each) => shapesIn(each).includes(shape)) === model);
    const [file, own] = [layout.modelPath(model.name), shapes.map(documentType)];
    texts[file] = await modelModule(
      model,
      shapes,
      types.filter((type) => !own.includes(type)),
      layout,
    );
    index.importFrom(
      layout.specifierOf(file, layout.path('models')),
      [shapesName(model)],
      [...own, ...withVariants(model).flatMap(staticsTypes)],
    );
  }
  index.add(`${MEMBER_TYPES}

${documentsInterface(dataModel)}

const models: Record<string, Shape> = { ${models.map((model) => `...${shapesName(model)}`).join(', ')} };

/** The version whose behaviour is kept. */
const mongooseVersion: number = ${version};`);
  const exported = ['models', 'mongooseVersion', 'Documents', 'Statics', 'Members', 'List', ...TABLE_TYPES];
  const passedOn = layout.typescript ? types : [];
  return { ...texts, [layout.path('models')]: await moduleText(index, [...exported, ...passedOn], layout) };
}
