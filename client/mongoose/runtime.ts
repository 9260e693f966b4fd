import type { Layout } from '../layout.js';
import { runtimeLibrary, type Library } from '../library.js';

const EXTENSION_FILES = ['shapes', 'documents', 'where', 'errors', 'writes', 'requests', 'client-types'];
const HELPER_FILES = ['casts', 'filters', 'build', 'validation', 'data', 'changes', 'save', 'results'];

/** The types that describe the table in the models file, and so live there. */
export const TABLE_TYPES = ['Scalar', 'Check', 'Field', 'Shape'];

export const tableRuntime = (): Library => runtimeLibrary('mongoose', ['shapes']);

export function extensionRuntime(layout: Layout): Library {
  const library = runtimeLibrary('mongoose', EXTENSION_FILES);
  const names = ['models', 'mongooseVersion', 'Documents', ...TABLE_TYPES];
  library.importFrom(layout.specifier('models', layout.path('extensions')), names);
  return library;
}

/** What any helper may take from the extensions. */
export function sharedNames(layout: Layout): string[] {
  const [own, helpers] = [extensionRuntime(layout), runtimeLibrary('mongoose', HELPER_FILES)];
  const used = new Set(helpers.closure(helpers.names).flatMap(({ uses }) => uses));
  return own.closure(used).flatMap(({ name }) => (used.has(name) ? name : []));
}

export function helperRuntime(layout: Layout, types: string[]): Library {
  const library = runtimeLibrary('mongoose', HELPER_FILES);
  const from = layout.path('helpers');
  library.importFrom(layout.specifier('extensions', from), sharedNames(layout));
  library.importFrom(layout.specifier('models', from), ['models', 'mongooseVersion', ...TABLE_TYPES, ...types]);
  return library;
}
