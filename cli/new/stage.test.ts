import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../test/support/scratch.ts';
import { newStage } from './stage.ts';

test('new stage writes nothing if a file would be replaced or the folder cannot be created', () => {
  const folder = scratchFolder();
  const taken = join(folder, 'manifest.yaml');
  writeFileSync(taken, 'mine');
  expect(() => newStage(folder, { lang: 'c' })).toThrow(`${taken} exists already: give another folder`);
  expect(() => newStage(join(taken, 'below'), { lang: 'ts' })).toThrow('cannot write there: not a directory');
  expect(readdirSync(folder)).toEqual(['manifest.yaml']);
});
