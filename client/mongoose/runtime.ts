import { allShapes, documentType, type DocumentModel } from '../../schema-converters/document-model.js';
import type { Layout } from '../layout.js';
import { runtimeLibrary, type Declaration, type Library } from '../library.js';

const EXTENSION_FILES = [
  'shapes',
  'variants',
  'states',
  'casts',
  'plain',
  'documents',
  'lists',
  'rows',
  'where',
  'errors',
  'duplicates',
  'writes',
  'nulls',
  'turns',
  'requests',
  'client-types',
];
const HELPER_FILES = [
  'filters',
  'build',
  'hooks',
  'validation',
  'data',
  'changes',
  'save',
  'creation',
  'results',
  'pages',
  'raw',
  'callbacks',
  'sessions',
];

/** The types that describe the table in the models file, and so live there. */
export const TABLE_TYPES = ['Scalar', 'Own', 'Described', 'Conversion', 'Check', 'Field', 'Shape'];

export const tableRuntime = (): Library => runtimeLibrary('mongoose', ['shapes']);

const TABLE_VALUES = ['models', 'mongooseVersion'];

export function extensionRuntime(dataModel: DocumentModel, layout: Layout): Library {
  const library = runtimeFor(dataModel, EXTENSION_FILES);
  library.importFrom(layout.specifier('models', layout.path('extensions')), TABLE_VALUES, [
    'Documents',
    'Statics',
    ...TABLE_TYPES,
  ]);
  return library;
}

/** What any helper may take from the extensions. */
export function sharedDeclarations(dataModel: DocumentModel, layout: Layout): Declaration[] {
  const helpers = runtimeFor(dataModel, HELPER_FILES);
  const used = new Set(helpers.closure(helpers.names).flatMap(({ uses }) => uses));
  return extensionRuntime(dataModel, layout)
    .closure(used)
    .filter(({ name }) => used.has(name));
}

export function helperRuntime(dataModel: DocumentModel, layout: Layout): Library {
  const library = runtimeFor(dataModel, HELPER_FILES);
  const types = allShapes(dataModel).map(documentType);
  const [from, shared] = [layout.path('helpers'), sharedDeclarations(dataModel, layout)];
  const names = (areTypes: boolean): string[] =>
    shared.flatMap(({ name, isType }) => (isType === areTypes ? name : []));
  library.importFrom(layout.specifier('extensions', from), names(false), names(true));
  library.importFrom(layout.specifier('models', from), TABLE_VALUES, ['Documents', ...TABLE_TYPES, ...types]);
  return library;
}

/** A statement that follows a comment such as `// Only with maps.` It ends where its indentation does. */
const OPTIONAL = /^( *)\/\/ Only with (\w+)\.\n(\1\S.*\n(?:\1[ )}\]].*\n)*)/gm;

function featuresOf(dataModel: DocumentModel): Record<string, boolean> {
  const shapes = allShapes(dataModel);
  const fields = shapes.flatMap((shape) => shape.fields);
  const hasType = (...types: string[]): boolean => fields.some(({ type }) => types.includes(type));
  return {
    discriminators: shapes.some(({ variants }) => variants),
    json: hasType('Mixed', 'Map'),
    lists: fields.some(({ list }) => list),
    maps: hasType('Map'),
    subdocuments: hasType('Composite'),
    validators: fields.some(({ checks }) => checks.some(({ kind }) => kind === 'user defined')),
  };
}

/** Some files of the runtime, less the statements for what no model has. Whatever only those use is then not written. */
function runtimeFor(dataModel: DocumentModel, files: string[]): Library {
  const [library, has] = [runtimeLibrary('mongoose', files), featuresOf(dataModel)];
  const needed = (text: string): string =>
    text.replace(OPTIONAL, (_, _indent, feature: string, statement: string) => (has[feature] ? needed(statement) : ''));
  for (const { text } of library.closure(library.names)) if (text.includes('// Only with')) library.add(needed(text));
  return library;
}
