import { expect, test } from 'vitest';
import { Watchdog } from './watchdog.ts';

test('a worker is stuck when its turns have stood still for 20 seconds', () => {
  const watchdog = new Watchdog();
  expect(watchdog.findStuckWorker([5, 5], 0)).toBeUndefined();
  expect(watchdog.findStuckWorker([6, 5], 19_000)).toBeUndefined();
  expect(watchdog.findStuckWorker([6, 5], 21_000)).toBe(1);
  expect(watchdog.findStuckWorker([6, 6], 22_000)).toBeUndefined();
});
