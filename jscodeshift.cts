// jscodeshift loads a transform with `require`, and the rest of the package is made of ES modules.
import type { API, FileInfo, Options } from 'jscodeshift';

async function transform(file: FileInfo, api: API, options: Options): Promise<string | undefined> {
  return (await import('./migration/transform.js')).transform(file, api, options);
}

export = transform;
