import { expect, test } from 'vitest';
import { REASONS } from '../index.js';

test('docs/reasons.md lists the reason codes as the code has them', async () => {
  const rows = Object.entries(REASONS).map(
    ([code, { cause, next, acceptable }]) => `| \`${code}\` | ${cause} | ${next} | ${acceptable ? 'yes' : ''} |`,
  );
  const page = `# Reason codes

Why a site stays on the old ORM. The report adds the details, such as the line that needs an instance. A code marked
in the last column names a known change in behaviour; \`--accept CODE\` converts those sites in spite of it.

This page is made from \`transforms/reasons.ts\` by \`npm test -- reason-codes --update\`.

| Code | Cause | Next step | Can be accepted |
| --- | --- | --- | --- |
${rows.join('\n')}
`;
  await expect(page).toMatchFileSnapshot('../docs/reasons.md');
});
