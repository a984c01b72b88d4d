interface Graph {
  turns(): number[];
}

/** Far longer than a sleep or the slowest stage, and than a starved pod waits for its CPU. */
const STUCK_AFTER_MS = 20_000;

/** Notices a worker that has stopped taking turns. */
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
