import { idleTimes } from './cpus.ts';
import { waitTime } from './threads.ts';

/** Shares of the time between two samples. */
const MIN_SHARE = { waiting: 0.25, idle: 0.75 };

/** Finds threads that wait for their CPU, and CPUs that are idle meanwhile. */
export class CpuContention {
  #last = { at: 0, waits: new Map<number, number>(), idle: new Map<number, number>() };

  /** Returns what held since the previous call. */
  sample(threads: number[]): { waitingThreads: number[]; idleCpus: number[] } {
    const before = this.#last;
    const now = { at: performance.now(), waits: new Map(threads.map((id) => [id, waitTime(id)])), idle: idleTimes() };
    this.#last = now;
    const above = (share: number, times: 'waits' | 'idle'): number[] =>
      [...now[times]].flatMap(([key, ms]) =>
        ms - (before[times].get(key) ?? ms) > share * (now.at - before.at) ? key : [],
      );
    return { waitingThreads: above(MIN_SHARE.waiting, 'waits'), idleCpus: above(MIN_SHARE.idle, 'idle') };
  }
}
