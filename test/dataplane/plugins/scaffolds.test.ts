import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { evpipe, startRun } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';

const run = promisify(execFile);
const PATH = `${join(import.meta.dirname, '../../../hack/bin')}:${process.env.PATH}`;

test.for([
  { lang: 'c', folder: 'My stage_2', name: 'my-stage-2' },
  { lang: 'ts', folder: '53', name: '53' },
])('a new stage in $lang runs outside the checkout, and passes its own test', async ({ lang, folder, name }) => {
  const path = join(scratchFolder(), folder);
  expect(await evpipe(['new', 'stage', path, '--lang', lang])).toMatchObject({ status: 0, stderr: '' });
  for (const file of ['package.json', 'tsconfig.json']) writeFileSync(join(path, file), '{}');
  if (lang === 'c') await run('make', ['-C', path, 'CFLAGS=-Wall -Wextra -Wpedantic -Wconversion -Werror']);

  const [{ pipelines }, { stdout }] = await Promise.all([
    startRun(['-f', path]).report(),
    run(process.execPath, ['--test', '--test-reporter=tap'], { cwd: path, env: { ...process.env, PATH } }),
  ]);
  expect(pipelines[name]).toMatchObject({ received: 1000, transmitted: 1000 });
  expect(stdout).toContain('# pass 2\n');
});
