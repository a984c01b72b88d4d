import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COMPILE_CACHE } from '../test/support/run/programs.ts';

test.each([
  [[], 2, '--image'],
  [['--image=x', '--leader-elect'], 2, '$POD_NAMESPACE'],
  [['--image=x', '--poll-interval=5'], 2, 'such as 5s'],
  [['--image=x'], 1, 'set KUBECONFIG'],
])('with %j and no cluster it exits with %i, and one line that names %s', (args, status, words) => {
  const main = join(import.meta.dirname, 'main.ts');
  const env = { HOME: '/nonexistent', ...COMPILE_CACHE };
  const result = spawnSync(process.execPath, [main, ...args], { env, encoding: 'utf8' });
  expect(result.stderr.trim().split('\n')).toEqual([expect.stringContaining(words)]);
  expect(result.status).toBe(status);
});
