/** For each model: the old key of what the schema has renamed, and the model that each relation leads to. */
export type KeyTable = Record<string, { old: Record<string, string>; related: Record<string, string> }>;

export type WithOldKeys<Keys extends KeyTable, Name extends string, Result> = Result extends readonly (infer Row)[]
  ? WithOldKeys<Keys, Name, Row>[]
  : Result extends object
    ? {
        [
          Key in keyof Result as Key extends keyof Keys[Name]['old'] ? Keys[Name]['old'][Key] : Key
        ]: Key extends keyof Keys[Name]['related']
          ? WithOldKeys<Keys, Keys[Name]['related'][Key], Result[Key]>
          : Result[Key];
      }
    : Result;

/** Gives rows, and the rows included in them, the keys that the application knows. */
export function withOldKeys<Keys extends KeyTable, Name extends string, Result>(
  keys: Keys,
  model: Name,
  result: Result,
): WithOldKeys<Keys, Name, Result> {
  const rename = (name: string, rows: unknown): unknown => {
    if (!rows) return rows;
    if (Array.isArray(rows)) return rows.map((row) => rename(name, row));
    const { old, related } = keys[name]!;
    return Object.fromEntries(
      Object.entries(rows as object).map(([key, value]) => [
        Object.hasOwn(old, key) ? old[key] : key,
        Object.hasOwn(related, key) ? rename(related[key]!, value) : value,
      ]),
    );
  };
  return rename(model, result) as never;
}

/** The error for a missing value in a filter names the field as the application does. */
export function withOldField(error: Error, model: string, names: Record<string, Record<string, string>>): never {
  const [start, field] = /^WHERE parameter "(\w+)"/.exec(error.message) ?? [];
  const old = field && [names[model], ...Object.values(names)].find((each) => each && Object.hasOwn(each, field));
  if (old) error.message = error.message.replace(start!, `WHERE parameter "${old[field]}"`);
  throw error;
}
