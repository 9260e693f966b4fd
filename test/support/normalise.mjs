const STARTED = Date.now();
const RANDOM_UUID = /\b[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[\da-f]{4}-[\da-f]{12}\b/g;
const TIMESTAMP = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d/;

/** Hides what differs between any two runs: the present time, and random ids. */
function steady(text) {
  const age = TIMESTAMP.test(text) ? new Date(text.replace(' +', '+')).getTime() - STARTED : NaN;
  return age > -5000 && age < 3_600_000
    ? text.replace(/\d/g, '0').replace(/\.0+/, '')
    : text.replace(RANDOM_UUID, '<uuid>').replace(/test_[\da-f]{32}/, '<database>');
}

/** A value as its JSON, in which dates and `undefined` results can still be told from text and null. */
export function normalise(value) {
  if (value === undefined) return '<undefined>';
  const text = JSON.stringify(value, function (key, part) {
    if (this[key] instanceof Date) return `<date ${steady(String(part))}>`;
    return typeof part === 'string' ? steady(part) : part;
  });
  return JSON.parse(text);
}
