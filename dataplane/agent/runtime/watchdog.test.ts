import { expect, test } from 'vitest';
import { Watchdog } from './watchdog.ts';

test('a worker is stuck when its turns have stood still for 20 seconds of one graph', () => {
  const watchdog = new Watchdog();
  let turns = [5, 5];
  const graph = { turns: () => turns };
  expect(watchdog.findStuckWorker(graph, 0)).toBeUndefined();
  turns = [6, 5];
  expect(watchdog.findStuckWorker(graph, 19_000)).toBeUndefined();
  expect(watchdog.findStuckWorker(graph, 21_000)).toBe(1);
  expect(watchdog.findStuckWorker({ ...graph }, 22_000)).toBeUndefined();
});
