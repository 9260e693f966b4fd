// Runs the cases of the application in the current folder, and writes what each did to the file it is given.
import fs from 'node:fs';
import path from 'node:path';
import { inspect } from 'node:util';
import { load } from './load.mjs';

/** What a case with a parameter is run with, unless it names its own `inputs`. */
const AWKWARD_VALUES = [
  ...[undefined, null, true, false, 0, 1, 2, -1, 1.5, 99, 2 ** 40, NaN],
  ...['', '1', ' 2 ', '1.5', 'true', 'abc', 'Ann', 'a%', "it's", '2024-03-05', '2024-03-05T10:00:00.678Z'],
  ...[[], [1, 2], ['1', null], ['Ann', 'Bob'], [true], [true, false], {}, { not: '' }, { increment: 1 }, { set: 1 }],
];

const isMongoDb = process.env.DATABASE_URL.startsWith('mongodb');
const { close, describeError, describeResult, dump, moreValues, reset } = await import(
  isMongoDb ? './mongodb/database.mjs' : './sql-database.mjs'
);

await reset();
const seeded = await dump();
const outcomes = {};
for (const file of fs.existsSync('cases') ? fs.readdirSync('cases').sort() : []) {
  const { inputs = {}, ...cases } = await load(path.join('cases', file));
  for (const [name, run] of Object.entries(cases)) {
    for (const input of inputs[name] ?? (run.length > 0 ? [...AWKWARD_VALUES, ...moreValues] : [undefined])) {
      const title = `${file} ${name}(${run.length > 0 ? inspect(input, { breakLength: Infinity, depth: 5, compact: true }) : ''})`;
      const outcome = (outcomes[title] = {});
      try {
        outcome.result = describeResult(await run(structuredClone(input)));
      } catch (error) {
        outcome.error = describeError(error);
        if (run.length === 0 && !/^fails/.test(name)) outcome.unexpected = error.stack;
        outcome.text = error.message;
      }
      const stored = await dump();
      outcome.added = stored.filter((row, index) => !seeded.includes(row) || stored.indexOf(row) < index);
      outcome.removed = seeded.filter((row) => !stored.includes(row));
      await reset();
    }
  }
}
fs.writeFileSync(process.argv[2], JSON.stringify(outcomes));
await close?.();
process.exit(0);
