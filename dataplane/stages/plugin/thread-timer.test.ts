import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { ThreadTimer } from './thread-timer.ts';

const SPIN = 'for (;;);';
const SLEEP = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0);';

/** Starts a thread that runs `code` on the same CPU as the others, and returns its id. */
async function startThread(code: string) {
  const sendId = "require('worker_threads').parentPort.postMessage(require('fs').readlinkSync('/proc/thread-self'));";
  const worker = new Worker(sendId + code, { eval: true });
  const id = String((await once(worker, 'message'))[0]).replace(/.*\//, '');
  onTestFinished(() => void worker.terminate());
  const cpu = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))![1];
  execFileSync('taskset', ['--cpu-list', '--pid', cpu, id]);
  return Number(id);
}

test('sleeping counts, and waiting for a CPU hardly does', async () => {
  const ids = await Promise.all([SLEEP, SPIN, SPIN].map(startThread));
  // SCHED_IDLE starves the thread even if the whole test run has the lowest priority.
  execFileSync('chrt', ['--idle', '--pid', '0', String(ids[2])]);
  const timers = ids.map((id) => new ThreadTimer(() => id));
  let [asleep, starved] = [0, 0];
  while (asleep < 600) {
    await setTimeout(20);
    [asleep, , starved] = timers.map((timer) => timer.elapsedMs());
  }
  expect(starved).toBeGreaterThan(0);
  expect(starved).toBeLessThan(asleep / 2);
});

test('a pause of the whole process hardly counts', async () => {
  const id = await startThread(SLEEP);
  const timer = new ThreadTimer(() => id);
  await setTimeout(1000);
  expect(timer.elapsedMs()).toBeLessThan(1000);
});
