/** Runs a query and tells a callback of its error or its result. What the callback throws is uncaught, as it was. */
export function withCallback<Result>(
  query: PromiseLike<Result>,
  callback: (error: Error | null, result: Result) => unknown,
): void {
  query.then(
    (result) => process.nextTick(callback, null, result),
    (error) => process.nextTick(callback, error),
  );
}
