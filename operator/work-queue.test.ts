import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { WorkQueue } from './work-queue.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const elapse = (ms = 10) => vi.advanceTimersByTimeAsync(ms);

/** A queue whose passes last until the test ends them. */
function startQueue(workers = 2) {
  const [passes, failures] = [[] as string[], [] as string[]];
  const running = new Map<string, PromiseWithResolvers<void>>();
  const waits: number[] = [];
  const work = (key: string, waitedMs: number) => {
    waits.push(waitedMs);
    passes.push(key);
    return running.set(key, Promise.withResolvers()).get(key).promise;
  };
  const onFailure = (key: string) => failures.push(key);
  const queue = new WorkQueue({ workers, work, onFailure, firstRetryMs: 1000, longestRetryMs: 4000 });
  queue.start();
  const finish = (key: string) => (running.get(key).resolve(), elapse());
  const fail = (key: string) => (running.get(key).reject(new Error('no')), elapse());
  return { queue, passes, waits, failures, finish, fail };
}

test('any number of adds during a pass bring one more, after it', async () => {
  const { queue, passes, finish } = startQueue();
  queue.add('a');
  await elapse();
  for (let count = 0; count < 5; count++) queue.add('a');
  await elapse();
  expect(passes).toEqual(['a']);
  await finish('a');
  await finish('a');
  expect(passes).toEqual(['a', 'a']);
});

test('a pass that never ends takes one worker, and shows in longestPassMs', async () => {
  const { queue, passes, finish } = startQueue(2);
  for (const key of ['stuck', 'b', 'c']) queue.add(key);
  await elapse();
  expect([passes, queue.depth]).toEqual([['stuck', 'b'], 1]);
  await finish('b');
  await finish('c');
  await elapse(60_000);
  expect(passes).toEqual(['stuck', 'b', 'c']);
  expect(queue.longestPassMs).toBeGreaterThan(60_000);
  await finish('stuck');
  expect(queue.longestPassMs).toBe(0);
});

test('retries wait twice as long each time up to a limit, and a success starts them over', async () => {
  const { queue, passes, failures, finish, fail } = startQueue();
  const expectRetryAfter = async (ms: number) => {
    const before = passes.length;
    await fail('a');
    await elapse(ms * 0.7);
    expect(passes).toHaveLength(before);
    await elapse(ms * 0.3);
    expect(passes).toHaveLength(before + 1);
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

test('of several delays the shortest counts, once', async () => {
  const { queue, passes, finish } = startQueue();
  for (const ms of [500, 100, 900]) queue.addAfter('a', ms);
  await elapse(110);
  expect(passes).toEqual(['a']);
  await finish('a');
  await elapse(1000);
  expect(passes).toEqual(['a']);
});

test('stop waits for the pass under way, and starts no other', async () => {
  const { queue, passes, fail } = startQueue(1);
  queue.add('a');
  queue.add('b');
  await elapse();
  const stopped = vi.fn();
  queue.stop().then(stopped);
  await elapse();
  expect(stopped).not.toHaveBeenCalled();
  await fail('a');
  expect(stopped).toHaveBeenCalled();
  expect([passes, vi.getTimerCount()]).toEqual([['a'], 0]);
});

test('a wait counts from the first add, and a key is failing until a pass succeeds', async () => {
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
