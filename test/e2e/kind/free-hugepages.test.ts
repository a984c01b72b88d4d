/** Tests `evpipe run` on the host. The tests are in the kind suite because only that suite reserves hugepages. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startRun } from '../../support/run/evpipe.ts';
import { preloading } from '../../support/packets/traffic.ts';

async function hugepageKibibytes(env?: Record<string, string>) {
  const run = startRun(['-f', 'examples/self-test.yaml'], { env });
  await run.logged('running');
  const held = /^HugetlbPages:\s+(\d+)/m.exec(readFileSync(`/proc/${run.child.pid}/status`, 'utf8'))?.[1];
  await run.stop();
  return Number(held);
}

test('a run uses hugepages that are free', async () => {
  expect(await hugepageKibibytes()).toBeGreaterThan(32 * 1024);
});

test("a run still starts where a container's seccomp profile refuses NUMA calls", async () => {
  execFileSync('make', ['--silent', 'build/test/no_numa_calls.so']);
  await expect(hugepageKibibytes(preloading('no_numa_calls'))).resolves.not.toBeNaN();
});
