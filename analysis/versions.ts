import path from 'node:path/posix';
import type { Project } from './project.js';
import type { Source } from './source.js';

export function installedVersion(project: Project, source: Source, name: string): string | undefined {
  const folders = [path.dirname(source.path), '.'];
  const manifests = folders.map((each) => project.read(path.join(each, 'node_modules', name, 'package.json')));
  return /"version":\s*"(\d[\d.]*)/.exec(manifests.find(Boolean) ?? '')?.[1];
}

/** The numbers in the version of a package that a file gets: the installed one, or else the least that package.json takes. */
export function versionFor(project: Project, source: Source, name: string): number[] | undefined {
  const folder = path.dirname(source.path);
  const declared = /^(?:npm:[\w-]+@)?[\^~=v ]*(\d+(?:\.[\w.*-]+)?)$/.exec(project.versionOf(name, folder) ?? '');
  return (installedVersion(project, source, name) ?? declared?.[1])?.split('.').map((part) => parseInt(part) || 0);
}
