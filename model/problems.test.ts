import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SEVERITIES } from './problems.ts';

test('docs/troubleshooting.md lists every reason under its severity, and no other', () => {
  const page = readFileSync(new URL('../docs/troubleshooting.md', import.meta.url), 'utf8');
  const reasonsUnder = (heading: string) => {
    const section = page.split(/^## /m).find((each) => each.startsWith(heading));
    return [...section.matchAll(/^\| `(\w+)`/gm)].map(([, reason]) => reason);
  };
  const headings = { stalled: 'Stalled', fault: 'Faults', progress: 'Progress' };
  const documented = Object.entries(headings).flatMap(([severity, heading]) =>
    reasonsUnder(heading).map((reason) => [reason, severity]),
  );
  expect(Object.fromEntries(documented)).toEqual(SEVERITIES);
});
