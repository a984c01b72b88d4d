import { expect, onTestFinished, test, vi } from 'vitest';
import { createLogger } from '../service/logger.ts';
import { stopOnSignal } from './signals.ts';

test('a duplicate of the first signal does not interrupt the drain, but a later signal does', () => {
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  const kill = vi.spyOn(process, 'kill').mockReturnValue(true);
  onTestFinished(() => void vi.restoreAllMocks());
  const stopping = stopOnSignal(createLogger('test', 'silent'));

  process.emit('SIGINT', 'SIGINT');
  now.mockReturnValue(50);
  process.emit('SIGINT', 'SIGINT');
  expect(stopping.signal.aborted).toBe(true);
  expect(kill).not.toHaveBeenCalled();

  now.mockReturnValue(2000);
  process.emit('SIGTERM', 'SIGTERM');
  expect(kill).toHaveBeenCalledExactlyOnceWith(process.pid, 'SIGTERM');
});
