/** This is far longer than an idle sleep, the slowest stage, or a starved pod's wait for a CPU. */
const STUCK_AFTER_MS = 20_000;

/** Detects a worker whose loop has stopped. */
export class Watchdog {
  #seen: { turns: number; at: number }[] = [];

  /** `turnsByWorker` counts the iterations of each worker's loop. */
  findStuckWorker(turnsByWorker: number[], now = performance.now()): number | undefined {
    const before = this.#seen;
    this.#seen = turnsByWorker.map((turns, worker) =>
      before[worker]?.turns === turns ? before[worker] : { turns, at: now },
    );
    const stuck = this.#seen.findIndex(({ at }) => now - at > STUCK_AFTER_MS);
    return stuck < 0 ? undefined : stuck;
  }
}
