import type { Layout } from './layout.js';
import { runtimeLibrary } from './library.js';
import { moduleText } from './module-text.js';

/** The modules that hold what an application still takes from the old ORM once its calls have moved. */
export type StandaloneFile = 'errors' | 'values';

/** One of them, with these exports. `version` is the major one of the old ORM. */
export function standaloneModule(
  orm: string,
  version: number,
  file: StandaloneFile,
  names: string[],
  layout: Layout,
): Promise<string> {
  const library = runtimeLibrary('standalone', [`${orm}-${file}`]);
  const [stated] = library.closure(['formerVersion']);
  if (stated) library.add(stated.text.replace(/\d+;$/, `${version};`));
  return moduleText(library, names, layout);
}
