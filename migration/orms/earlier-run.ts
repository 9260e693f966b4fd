import type { Project } from '../../analysis/project.js';
import type { Source } from '../../analysis/source.js';
import type { Layout } from '../../client/layout.js';
import { existingImport } from '../../transforms/edits/splice.js';
import { isOurs } from '../generated.js';

/** The schema that is there already, and the user's code that has come to rely on it. */
export class EarlierRun {
  readonly users: Source[];
  private readonly schema: string;

  constructor(project: Project, layout: Layout) {
    this.users = [...project.sources.values()].filter(
      (source) => !isOurs(source.text) && existingImport(project, layout, source, 'client').locals.size > 0,
    );
    this.schema = (this.users.length > 0 && project.read(layout.schema)) || '';
  }

  /** The fields and relations of a model, if that schema has it. */
  namesIn(model: { name: string }): string[] | undefined {
    const body = new RegExp(`^model ${model.name} \\{([^]*?)^\\}`, 'm').exec(this.schema)?.[1];
    return body === undefined ? undefined : (body.match(/(?<=^[ \t]+)\w+/gm) ?? []);
  }
}
