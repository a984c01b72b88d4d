import { renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { scratchFolder } from '../../test/support/scratch.ts';
import { ManifestWatch } from './watch.ts';

let at: (name: string) => string;
const never = new AbortController().signal;

beforeEach(() => {
  const folder = scratchFolder();
  at = (name) => join(folder, name);
  writeFileSync(at('a.txt'), 'a');
  writeFileSync(at('b.txt'), 'b');
  symlinkSync('a.txt', at('link.yaml'));
  symlinkSync('b.txt', at('other-link'));
});

test.each([
  ['a write in place', () => writeFileSync(at('a.txt'), 'longer')],
  ['a rename onto the file', () => renameSync(at('b.txt'), at('a.txt'))],
  ['a link that points elsewhere', () => renameSync(at('other-link'), at('link.yaml'))],
  ['a new file', () => writeFileSync(at('new.yaml'), '')],
  ['a deleted file', () => rmSync(at('a.txt'))],
])('the watch reports %s exactly once', async (_, change) => {
  const watch = new ManifestWatch([at('.')]);
  change();
  expect(await watch.changed(never)).toBe(true);
  expect(await watch.changed(AbortSignal.timeout(350))).toBe(false);
});
