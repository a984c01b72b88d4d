interface Graph {
  turns(): number[];
}

/** This is far longer than an idle sleep, the slowest stage, or a starved pod's wait for a CPU. */
const STUCK_AFTER_MS = 20_000;

/** Detects a worker whose loop has stopped. */
export class Watchdog {
  #graph: Graph | undefined;
  #seen: { turns: number; at: number }[] = [];

  findStuckWorker(graph: Graph, now = performance.now()): number | undefined {
    const before = graph === this.#graph ? this.#seen : [];
    this.#graph = graph;
    this.#seen = graph
      .turns()
      .map((turns, worker) => (before[worker]?.turns === turns ? before[worker] : { turns, at: now }));
    const stuck = this.#seen.findIndex(({ at }) => now - at > STUCK_AFTER_MS);
    return stuck < 0 ? undefined : stuck;
  }
}
