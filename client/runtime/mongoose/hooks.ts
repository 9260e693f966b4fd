import { mongooseVersion } from './models.js';
import type { Shape, Values } from './shapes.js';
import { states } from './states.js';

/** A hook ends when it calls `next` or when its promise settles, whichever is first. */
export async function fire(shape: Shape, moment: string, self: unknown, args: unknown[]): Promise<void> {
  for (const hook of shape.hooks?.[moment] ?? [])
    await new Promise((resolve, reject) => {
      const takesNext = hook.length > args.length && (mongooseVersion < 9 || args.length > 0);
      const next = (error?: unknown): void => (error ? reject(error) : resolve(undefined));
      const result = hook.call(self, ...args, takesNext ? next : {});
      if (!takesNext || result instanceof Promise) Promise.resolve(result).then(resolve, reject);
    });
}

export function runHooks(moment: string, document: Values): Promise<void> {
  return fire(states.get(document)!.shape, moment, document, moment.startsWith('post') ? [document] : []);
}

/** Each hook for the errors of a save may put another error in the place of this one. */
export async function handledError(error: unknown, document: Values): Promise<unknown> {
  const { shape } = states.get(document)!;
  for (const hook of shape.hooks?.['error save'] ?? [])
    await fire({ ...shape, hooks: { error: [hook] } }, 'error', document, [error, document]).catch(
      (other) => (error = other),
    );
  return error;
}

/** Fires the hooks that follow a query. */
export function afterQuery(shape: Shape, name: string) {
  return <Result>(result: Result): Promise<Result> => fire(shape, `post ${name}`, {}, [result]).then(() => result);
}

/** Deletes a document between its hooks of that name. */
export async function withHooks(name: string, document: object, remove: () => PromiseLike<unknown>): Promise<void> {
  await runHooks(`pre ${name}`, document as Values);
  await remove();
  await runHooks(`post ${name}`, document as Values);
}
