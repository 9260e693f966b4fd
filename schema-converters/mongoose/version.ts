import path from 'node:path/posix';
import type { Project } from '../../analysis/project.js';
import type { Source } from '../../analysis/source.js';

export const KNOWN_VERSIONS = [5, 6, 7, 8, 9];

/** The major version of Mongoose that a file gets: the installed one, or else the one in package.json. */
export function mongooseVersion(project: Project, source: Source): number | undefined {
  const folder = path.dirname(source.path);
  const manifests = [folder, '.'].map((each) => project.read(path.join(each, 'node_modules/mongoose/package.json')));
  const installed = /"version":\s*"(\d+)/.exec(manifests.find(Boolean) ?? '');
  const declared = /^(?:npm:mongoose@)?[\^~=v ]*(\d+)(?:\.[\w.*-]+)?$/.exec(
    project.versionOf('mongoose', folder) ?? '',
  );
  const major = (installed ?? declared)?.[1];
  return major === undefined ? undefined : Number(major);
}
