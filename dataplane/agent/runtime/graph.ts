import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Plan } from '../../plan/plan.ts';
import type * as abi from '../../abi/core.ts';
import type { StructValue } from '../../abi/declare.ts';
import { buildGraph, type GraphContext } from './graph-builder.ts';
import { CounterReader, type DataplaneStats } from './stats.ts';
import { native, type GraphPointer, type SnifferPointer } from '../ffi/native.ts';
import type { StageSet } from './stage-set.ts';

/** A drain blocks the agent for this long at a time. Most drains end sooner, without a trip through the event loop. */
const DRAIN_WAIT_MS = 20;
/** A worker that was running a stage when it was replaced has left that stage after this many turns of its loop. */
const GRACE_PERIOD_TURNS = 2;

/** One graph in libevpipe, from its creation to its destruction. */
export class Graph {
  readonly #pointer: GraphPointer;
  readonly #counters: CounterReader;
  readonly #workers: CounterReader;
  readonly #stats: DataplaneStats;
  #isDrained = false;

  constructor(plan: Plan, stages: StageSet, context: GraphContext) {
    const { pointer, counters } = buildGraph(plan, context);
    this.#pointer = pointer;
    this.#counters = new CounterReader(counters);
    this.#workers = new CounterReader(context.stats.workers.flatMap(({ packets, busyNs }) => [[packets], [busyNs]]));
    this.#stats = context.stats;
    this.updateInPlace(plan, stages);
  }

  /** Sets everything that may change while the graph runs. */
  updateInPlace({ pipelines }: Plan, stages: StageSet): void {
    pipelines
      .flatMap(({ name, hops }) => hops.flatMap(({ slots }) => slots.map(({ stage }) => stages.get(name, stage))))
      .forEach(({ pointer }, index) => native().graphSetStage(this.#pointer, index, pointer));
    pipelines
      .flatMap(({ ingress }) => ingress)
      .forEach(({ backlog }, index) => native().graphSetBacklog(this.#pointer, index, backlog));
    pipelines.forEach(({ cyclesPerPacket, window, vectorSize, paused }, index) => {
      const settings = { cycles_per_packet: cyclesPerPacket, window, vector_size: vectorSize, paused };
      native().graphSetPipeline(this.#pointer, index, settings);
    });
  }

  /** Resolves when no worker can still be in a stage that `updateInPlace` replaced. */
  async settled(): Promise<void> {
    const before = this.turns();
    const lags = (turns: number, worker: number): boolean => turns < (before[worker] ?? 0) + GRACE_PERIOD_TURNS;
    while (!this.#isDrained && this.turns().some(lags)) await setTimeout(1);
  }

  /** Resolves when no worker can still be in the sniffer that the slot had before. */
  async sniff(slot: number, sniffer: SnifferPointer | null): Promise<void> {
    if (this.#isDrained) return;
    native().graphSetSniffer(this.#pointer, slot, sniffer);
    await this.settled();
  }

  start(): void {
    native().graphStart(this.#pointer);
  }

  async drain(): Promise<void> {
    while (!native().graphDrain(this.#pointer, DRAIN_WAIT_MS)) await setImmediate();
    this.#isDrained = true;
  }

  /** The graph must be drained, or never have started. */
  destroy(): void {
    this.collect();
    native().graphDestroy(this.#pointer);
  }

  turns(): number[] {
    return this.#stats.workers.map((_, worker) => Number(this.#progress(worker).turns));
  }

  /** Adds the counters' increase since the last call to the stats. */
  collect(): void {
    this.#counters.collect((values) => native().graphCounters(this.#pointer, values));
    const progress = this.#stats.workers.map((_, worker) => this.#progress(worker));
    this.#workers.collect((values) =>
      values.set(progress.flatMap(({ packets, busy_ns }) => [packets, busy_ns].map(BigInt))),
    );
    const span = new BigUint64Array(2);
    native().graphSpan(this.#pointer, span);
    this.#stats.recordSpan(span[0] ?? 0n, span[1] ?? 0n);
  }

  #progress(worker: number): StructValue<typeof abi.workerProgress> {
    const progress = { packets: 0, turns: 0, busy_ns: 0 };
    native().graphProgress(this.#pointer, worker, progress);
    return progress;
  }
}
