import { readFileSync } from 'node:fs';

/** /proc counts CPU time in ticks of this length. */
const TICK_MS = 10;
/** Readings are further apart than this only if the whole process was frozen or starved in between. */
const MAX_STEP_MS = 500;
/** This share of a wait still counts, so that a thread that hangs on an overloaded node does time out. */
const WAIT_SHARE = 0.1;

/** A thread waits for the node if it is runnable (R) or waits for a disk (D), and before it has a thread id. */
function readThread(id: number): { waitsForNode: boolean; cpuMs?: number } {
  if (id === 0) return { waitsForNode: true };
  try {
    const stat = readFileSync(`/proc/self/task/${id}/stat`, 'utf8');
    const [state, ...fields] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [userTicks, systemTicks] = fields.slice(10);
    return { waitsForNode: state === 'R' || state === 'D', cpuMs: (Number(userTicks) + Number(systemTicks)) * TICK_MS };
  } catch {
    return { waitsForNode: false };
  }
}

/**
 * Measures the time that a thread has spent running or sleeping. A timeout in wall time would also count the thread's
 * waits for a CPU, and so would blame a plug-in for the node's load.
 */
export class ThreadTimer {
  readonly #threadId: () => number;
  #last: { at: number; cpuMs?: number };
  #elapsedMs = 0;

  /** `threadId` returns the kernel's id of the thread, or 0 while the thread is starting. */
  constructor(threadId: () => number) {
    this.#threadId = threadId;
    this.#last = { at: performance.now(), cpuMs: readThread(threadId()).cpuMs };
  }

  /** This samples the thread's state, so call it several times a second. */
  elapsedMs(): number {
    const at = performance.now();
    const { waitsForNode, cpuMs } = readThread(this.#threadId());
    const stepMs = Math.min(at - this.#last.at, MAX_STEP_MS);
    const ranMs = cpuMs === undefined ? 0 : cpuMs - (this.#last.cpuMs ?? cpuMs);
    this.#elapsedMs += Math.max(ranMs, waitsForNode ? stepMs * WAIT_SHARE : stepMs);
    this.#last = { at, cpuMs };
    return this.#elapsedMs;
  }
}
