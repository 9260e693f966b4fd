import { allShapes, type DocumentModel } from '../../schema-converters/document-model.js';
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
  'writes',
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

export function extensionRuntime(layout: Layout): Library {
  const library = runtimeLibrary('mongoose', EXTENSION_FILES);
  library.importFrom(layout.specifier('models', layout.path('extensions')), TABLE_VALUES, [
    'Documents',
    'Statics',
    ...TABLE_TYPES,
  ]);
  return library;
}

/** What any helper may take from the extensions. */
export function sharedDeclarations(layout: Layout): Declaration[] {
  const helpers = runtimeLibrary('mongoose', HELPER_FILES);
  const used = new Set(helpers.closure(helpers.names).flatMap(({ uses }) => uses));
  return extensionRuntime(layout)
    .closure(used)
    .filter(({ name }) => used.has(name));
}

export function helperRuntime(layout: Layout, types: string[]): Library {
  const library = runtimeLibrary('mongoose', HELPER_FILES);
  const [from, shared] = [layout.path('helpers'), sharedDeclarations(layout)];
  const names = (areTypes: boolean): string[] =>
    shared.flatMap(({ name, isType }) => (isType === areTypes ? name : []));
  library.importFrom(layout.specifier('extensions', from), names(false), names(true));
  library.importFrom(layout.specifier('models', from), TABLE_VALUES, ['Documents', ...TABLE_TYPES, ...types]);
  return library;
}

/** A statement that follows a comment such as `// Only with maps.` It ends where its indentation does. */
const OPTIONAL = /^( *)\/\/ Only with (\w+)\.\n(\1\S.*\n(?:\1[ )}\]].*\n)*)/gm;

/** Takes out the statements for what no model has, and with them whatever only they use. */
export function dropUnneeded(library: Library, dataModel: DocumentModel): void {
  const shapes = allShapes(dataModel);
  const hasType = (type: string): boolean => shapes.some(({ fields }) => fields.some((field) => field.type === type));
  const has: Record<string, boolean> = {
    discriminators: shapes.some(({ variants }) => variants),
    maps: hasType('Map'),
  };
  for (const { text } of library.closure(library.names)) {
    const needed = text.replace(OPTIONAL, (_, _indent, feature: string, statement: string) =>
      has[feature] ? statement : '',
    );
    if (needed !== text) library.add(needed);
  }
}
