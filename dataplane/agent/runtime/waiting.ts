/** Waits for the packet path without blocking the agent for long. */
import { setTimeout } from 'node:timers/promises';
import { native } from '../ffi/native.ts';

/** Most waits end within this time. Blocking for it spares them a trip through the event loop, while packets wait. */
const BLOCKING_US = 2000;

/** `wait` is a function of libevpipe that returns false if it has waited in vain. Resolves to false after `timeoutMs`. */
export async function waitUntil(wait: (waitUs: number) => boolean, timeoutMs = Infinity): Promise<boolean> {
  const deadline = performance.now() + timeoutMs;
  for (let waitUs = BLOCKING_US; !wait(waitUs); waitUs = 0) {
    if (performance.now() >= deadline) return false;
    await setTimeout(1);
  }
  return true;
}

/** Resolves when every worker has seen the changes made so far, and uses nothing that they replaced. */
export async function gracePeriod(): Promise<void> {
  const token = native().gracePeriodStart();
  await waitUntil((waitUs) => native().gracePeriodWait(token, waitUs));
}
