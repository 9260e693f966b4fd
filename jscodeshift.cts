// jscodeshift loads a transform with `require`, and the rest of the package is made of ES modules.
import type { API, FileInfo, Options } from 'jscodeshift';

async function transform(file: FileInfo, api: API, options: Options): Promise<string | undefined> {
  // Unless it is given --no-babel, jscodeshift compiles all that is loaded, and fails on our dependencies.
  const hook = Object.keys(require.cache).find((file) => /@babel.register.lib.index\.c?js$/.test(file));
  if (hook) (require.cache[hook]!.exports as { revert(): void }).revert();
  return (await import('./migration/transform.js')).transform(file, api, options);
}

export = transform;
