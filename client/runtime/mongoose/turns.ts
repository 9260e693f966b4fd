export const waiting = new Map<string, Promise<unknown>>();

/**
 * Prisma writes in transactions, and of two on one document the later fails where MongoDB alone would make it wait.
 * So writes with the same target take turns, and one that fails all the same is tried again, for longer than a
 * transaction may last.
 */
export function inTurn<T>(target: string | undefined, write: () => Promise<T>): Promise<T> {
  const attempt = async (deadline = Date.now() + 120_000, tries = 1): Promise<T> => {
    try {
      return await write();
    } catch (error) {
      const { code, message } = error as { code?: string; message: string };
      if (Date.now() > deadline || (code !== 'P2034' && !message.includes('WriteConflict'))) throw error;
      await new Promise((resolve) => setTimeout(resolve, Math.random() * 10 * Math.min(tries, 20)));
      return attempt(deadline, tries + 1);
    }
  };
  if (target === undefined) return attempt();
  const result = (waiting.get(target) ?? Promise.resolve()).then(() => attempt());
  const done: Promise<unknown> = result
    .catch(() => {})
    .then(() => waiting.get(target) === done && waiting.delete(target));
  waiting.set(target, done);
  return result;
}
