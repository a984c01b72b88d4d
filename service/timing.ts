import { setTimeout } from 'node:timers/promises';

/** Waits for `ms`, or less if `signal` aborts. It never rejects. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
  await setTimeout(ms, undefined, { signal }).catch(() => undefined);
}

/** Returns a delay that doubles with each failure. The jitter keeps many clients from retrying at the same moment. */
export function backoff(failures: number, firstMs: number, maxMs: number): number {
  return Math.min(maxMs, firstMs * 2 ** (failures - 1)) * (0.75 + Math.random() / 4);
}
