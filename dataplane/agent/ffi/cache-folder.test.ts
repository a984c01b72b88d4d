import { chmodSync, mkdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { scratchFolder } from '../../../test/support/scratch.ts';
import { cacheFolder } from './cache-folder.ts';

afterEach(() => vi.unstubAllEnvs());

test('takes EVPIPE_CACHE, then XDG_CACHE_HOME, then the home, and keeps others out', () => {
  const [EVPIPE_CACHE, XDG_CACHE_HOME, HOME] = [scratchFolder(), scratchFolder(), scratchFolder()];
  expect(cacheFolder({ EVPIPE_CACHE, XDG_CACHE_HOME, HOME })).toBe(`${EVPIPE_CACHE}/lib`);
  expect(cacheFolder({ XDG_CACHE_HOME, HOME })).toBe(`${XDG_CACHE_HOME}/evpipe/lib`);
  expect(cacheFolder({ HOME })).toBe(`${HOME}/.cache/evpipe/lib`);
  expect(statSync(`${HOME}/.cache/evpipe/lib`).mode & 0o777).toBe(0o700);
});

test('a user without a home gets a temporary folder', () => {
  const temporary = scratchFolder();
  vi.stubEnv('TMPDIR', temporary);
  for (const HOME of [undefined, '/dev/null']) {
    expect(cacheFolder({ HOME })).toBe(`${temporary}/evpipe-${process.geteuid()}`);
  }
});

test('refuses a folder that others can write, and a link that others could turn', () => {
  const [open, linked] = [scratchFolder(), scratchFolder()];
  mkdirSync(join(open, 'lib'));
  chmodSync(join(open, 'lib'), 0o777);
  symlinkSync(scratchFolder(), join(linked, 'lib'));
  for (const EVPIPE_CACHE of [open, linked]) expect(() => cacheFolder({ EVPIPE_CACHE })).toThrow('only you can write');
});
