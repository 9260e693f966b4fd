import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

export async function load(file) {
  const module = await import(pathToFileURL(path.resolve(file)).href);
  return module.default ?? module;
}

export const loadApplication = () => load(fs.readdirSync('.').find((file) => file.startsWith('app.')));
