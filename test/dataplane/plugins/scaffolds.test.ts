import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { evpipe, scratchFolder, startRun } from '../../support/evpipe.ts';

const run = promisify(execFile);
const EVPIPE = `"${process.execPath}" "${join(import.meta.dirname, '../../../cli/main.ts')}"`;

test.for([
  { lang: 'c', folder: 'My stage_2', name: 'my-stage-2' },
  { lang: 'ts', folder: '53', name: '53' },
])('a new stage in $lang runs outside the checkout, and passes its own test', async ({ lang, folder, name }) => {
  const path = join(scratchFolder(), folder);
  expect(await evpipe(['new', 'stage', path, '--lang', lang])).toMatchObject({ status: 0, stderr: '' });
  if (lang === 'c') await run('make', ['-C', path, 'CFLAGS=-Wall -Wextra -Wpedantic -Wconversion -Werror']);

  const [{ pipelines }, { stdout }] = await Promise.all([
    startRun(['-f', path]).report(),
    run(process.execPath, ['--test', '--test-reporter=tap'], { cwd: path, env: { ...process.env, EVPIPE } }),
  ]);
  expect(pipelines[name]).toMatchObject({ received: 1000, transmitted: 1000 });
  expect(stdout).toContain('# pass 2\n');
});
