import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { WorkQueue } from './work-queue.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const elapse = (ms = 10) => vi.advanceTimersByTimeAsync(ms);

/** Starts a queue in which each run lasts until the test ends it. */
function startQueue(workers = 2) {
  const [runs, failures] = [[] as string[], [] as string[]];
  const running = new Map<string, PromiseWithResolvers<void>>();
  const waits: number[] = [];
  const work = (key: string, waitedMs: number) => {
    waits.push(waitedMs);
    runs.push(key);
    return running.set(key, Promise.withResolvers()).get(key).promise;
  };
  const onFailure = (key: string) => failures.push(key);
  const queue = new WorkQueue({ workers, work, onFailure, firstRetryMs: 1000, maxRetryMs: 4000 });
  queue.start();
  const finish = (key: string) => (running.get(key).resolve(), elapse());
  const fail = (key: string) => (running.get(key).reject(new Error('no')), elapse());
  return { queue, runs, waits, failures, finish, fail };
}

test('any number of adds during a run cause one more run afterwards', async () => {
  const { queue, runs, finish } = startQueue();
  queue.add('a');
  await elapse();
  for (let count = 0; count < 5; count++) queue.add('a');
  await elapse();
  expect(runs).toEqual(['a']);
  await finish('a');
  await finish('a');
  expect(runs).toEqual(['a', 'a']);
});

test('a run that never ends takes one worker, and shows in longestRunningMs', async () => {
  const { queue, runs, finish } = startQueue(2);
  for (const key of ['stuck', 'b', 'c']) queue.add(key);
  await elapse();
  expect([runs, queue.depth]).toEqual([['stuck', 'b'], 1]);
  await finish('b');
  await finish('c');
  await elapse(60_000);
  expect(runs).toEqual(['stuck', 'b', 'c']);
  expect(queue.longestRunningMs).toBeGreaterThan(60_000);
  await finish('stuck');
  expect(queue.longestRunningMs).toBe(0);
});

test('retries wait twice as long each time up to a limit, and a success starts them over', async () => {
  const { queue, runs, failures, finish, fail } = startQueue();
  const expectRetryAfter = async (ms: number) => {
    const before = runs.length;
    await fail('a');
    await elapse(ms * 0.7);
    expect(runs).toHaveLength(before);
    await elapse(ms * 0.3);
    expect(runs).toHaveLength(before + 1);
  };
  queue.add('a');
  await elapse();
  for (const ms of [1000, 2000, 4000, 4000]) await expectRetryAfter(ms);
  await finish('a');
  queue.add('a');
  await elapse();
  await expectRetryAfter(1000);
  expect(failures).toHaveLength(5);
});

test('of several delays for one key only the shortest takes effect', async () => {
  const { queue, runs, finish } = startQueue();
  for (const ms of [500, 100, 900]) queue.addAfter('a', ms);
  await elapse(110);
  expect(runs).toEqual(['a']);
  await finish('a');
  await elapse(1000);
  expect(runs).toEqual(['a']);
});

test('stop waits for the run in progress, and starts no other', async () => {
  const { queue, runs, fail } = startQueue(1);
  queue.add('a');
  queue.add('b');
  await elapse();
  const stopped = vi.fn();
  queue.stop().then(stopped);
  await elapse();
  expect(stopped).not.toHaveBeenCalled();
  await fail('a');
  expect(stopped).toHaveBeenCalled();
  expect([runs, vi.getTimerCount()]).toEqual([['a'], 0]);
});

test('a wait counts from the first add, and a key is failing until a run succeeds', async () => {
  const { queue, waits, finish, fail } = startQueue(1);
  for (const key of ['a', 'b']) queue.add(key);
  await elapse(300);
  queue.add('b');
  await fail('a');
  expect(waits).toEqual([0, 300]);
  await finish('b');
  await elapse(1000);
  expect(queue.failing).toBe(1);
  await finish('a');
  expect(queue.failing).toBe(0);
});
