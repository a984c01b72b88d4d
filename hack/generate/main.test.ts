import { spawnSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../test/support/scratch.ts';

test('--check names the one stale file, fails, and leaves it as it is', () => {
  const cwd = scratchFolder();
  const generate = (...args: string[]) =>
    spawnSync(process.execPath, [join(import.meta.dirname, 'main.ts'), ...args], { cwd, encoding: 'utf8' });
  expect(generate().status).toBe(0);

  const edited = join(cwd, 'crds/pipelines.yaml');
  appendFileSync(edited, '# by hand\n');
  expect(generate('--check')).toMatchObject({
    status: 1,
    stderr: 'crds/pipelines.yaml is stale: run `npm run generate`\n',
  });
  expect(readFileSync(edited, 'utf8')).toContain('# by hand');
});
