import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../test/support/scratch.ts';
import { throttledSeconds, watchThrottling } from './throttling.ts';

test.each([
  ['cpu.stat', (seconds: number) => `usage_usec 9\nnr_throttled 4\nthrottled_usec ${seconds * 1e6}\n`],
  ['cpu/cpu.stat', (seconds: number) => `nr_periods 9\nnr_throttled 4\nthrottled_time ${seconds * 1e9}\n`],
])('%s gives the time, and only throttling after the start is warned of', (file, statistics) => {
  const cgroup = scratchFolder();
  mkdirSync(join(cgroup, 'cpu'));
  expect(throttledSeconds(cgroup)).toBeUndefined();

  writeFileSync(join(cgroup, file), statistics(5.5));
  const findWarning = watchThrottling(cgroup);
  expect([throttledSeconds(cgroup), findWarning()]).toEqual([5.5, undefined]);
  writeFileSync(join(cgroup, file), statistics(8));
  expect(findWarning()).toContain('raise resources.limits.cpu');
});
