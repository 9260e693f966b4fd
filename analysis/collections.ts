interface Store<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The entry under a key, made on first use. */
export function entry<K, V>(store: Store<K, V>, key: K, make: () => V): V {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = make()));
  return value;
}

export function grouped<K, V>(items: Iterable<V>, keyOf: (item: V) => K): Map<K, V[]> {
  const groups = new Map<K, V[]>();
  for (const item of items) entry(groups, keyOf(item), () => []).push(item);
  return groups;
}

/** These items and all that `next` leads to from them, directly or not. */
export function reachable<T>(items: Iterable<T>, next: (item: T) => Iterable<T>): Set<T> {
  const found = new Set(items);
  for (const item of found) for (const other of next(item)) found.add(other);
  return found;
}

/** A function of one object that works out each answer once. */
export function remembering<K extends object, V>(work: (key: K) => V): (key: K) => V {
  const answers = new WeakMap<K, [V]>();
  return (key) => entry(answers, key, (): [V] => [work(key)])[0];
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** Looks a name from the user's code up in a table, where "constructor" must find nothing. */
export function lookUp<V>(table: Readonly<Record<string, V>>, name: string | undefined): V | undefined {
  return name !== undefined && Object.hasOwn(table, name) ? table[name] : undefined;
}

/** A set of names, written as one string. */
export function words(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}
