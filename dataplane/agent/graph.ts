import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Plan } from '../plan/plan.ts';
import type { Struct } from './abi.ts';
import { buildGraph, type Surroundings } from './graph-builder.ts';
import type { Ledger, Total } from './ledger.ts';
import { native, type GraphPointer } from './native.ts';
import type { StageSet } from './stage-set.ts';

/** A drain blocks the agent for this long at a time. Most end sooner, with no trip through the event loop. */
const DRAIN_WAIT_MS = 20;
/** A worker that was in a stage when it was replaced is out of it after this many turns. */
const TURNS_TO_LET_GO = 2;

/** One native graph, from its making to its end. */
export class Graph {
  readonly #pointer: GraphPointer;
  readonly #counters: Total[][];
  readonly #ledger: Ledger;
  readonly #collected: { counters: number[]; workers: number[] } = { counters: [], workers: [] };

  constructor(plan: Plan, stages: StageSet, around: Surroundings) {
    ({ pointer: this.#pointer, counters: this.#counters } = buildGraph(plan, around));
    this.#ledger = around.ledger;
    this.tune(plan, stages);
  }

  /** Sets all that may change while the graph runs. */
  tune({ pipelines }: Plan, stages: StageSet): void {
    stages.pointers.forEach((stage, index) => native().graphSetStage(this.#pointer, index, stage));
    pipelines
      .flatMap(({ ingress }) => ingress)
      .forEach(({ backlog }, index) => native().graphSetBacklog(this.#pointer, index, backlog));
    pipelines.forEach(({ cyclesPerPacket, window, vectorSize, paused }, index) => {
      const pace = { cycles_per_packet: cyclesPerPacket, window, vector_size: vectorSize, paused };
      native().graphSetPace(this.#pointer, index, pace);
    });
  }

  /** Resolves when no worker can still be in a stage that `tune` replaced. */
  async settled(): Promise<void> {
    const before = this.turns();
    const lags = (turns: number, worker: number): boolean => turns < (before[worker] ?? 0) + TURNS_TO_LET_GO;
    while (this.turns().some(lags)) await setTimeout(1);
  }

  start(): void {
    native().graphStart(this.#pointer);
  }

  async drain(): Promise<void> {
    while (!native().graphDrain(this.#pointer, DRAIN_WAIT_MS)) await setImmediate();
  }

  /** For a graph that is drained or never started. */
  destroy(): void {
    this.collect();
    native().graphDestroy(this.#pointer);
  }

  turns(): number[] {
    return this.#ledger.workers.map((_, worker) => this.#progress(worker).turns);
  }

  /** Adds to the ledger what has happened since the last time. */
  collect(): void {
    const { counters, workers } = this.#collected;
    const values = new BigUint64Array(this.#counters.length);
    native().graphCounters(this.#pointer, values);
    this.#counters.forEach((totals, index) => {
      const value = Number(values[index]);
      for (const total of totals) total.value += value - (counters[index] ?? 0);
      counters[index] = value;
    });
    this.#ledger.workers.forEach((total, worker) => {
      const { packets } = this.#progress(worker);
      total.value += packets - (workers[worker] ?? 0);
      workers[worker] = packets;
    });
    const span = new BigUint64Array(2);
    native().graphSpan(this.#pointer, span);
    this.#ledger.recordSpan(span[0] ?? 0n, span[1] ?? 0n);
  }

  #progress(worker: number): Struct<'evpipe_worker_progress'> {
    const progress = { packets: 0, turns: 0 };
    native().graphProgress(this.#pointer, worker, progress);
    return progress;
  }
}
