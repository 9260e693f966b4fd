import path from 'node:path/posix';
import type { Project } from './project.js';
import type { Source } from './source.js';

/** The numbers in the version of a package that a file gets: the installed one, or else the least that package.json takes. */
export function versionFor(project: Project, source: Source, name: string): number[] | undefined {
  const folder = path.dirname(source.path);
  const manifests = [folder, '.'].map((each) => project.read(path.join(each, 'node_modules', name, 'package.json')));
  const installed = /"version":\s*"(\d[\d.]*)/.exec(manifests.find(Boolean) ?? '');
  const declared = /^(?:npm:[\w-]+@)?[\^~=v ]*(\d+(?:\.[\w.*-]+)?)$/.exec(project.versionOf(name, folder) ?? '');
  return (installed ?? declared)?.[1]!.split('.').map((part) => parseInt(part) || 0);
}
