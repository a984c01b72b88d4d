import { isDeepStrictEqual } from 'node:util';
import * as abi from '../../abi/core.ts';
import { haveSameGraph } from '../../plan/same-graph.ts';
import type { PipelinePlan, Plan } from '../../plan/plan.ts';
import { native, type GraphPointer, type SnifferPointer } from '../ffi/native.ts';
import { buildGraph, type GraphContext } from './graph-builder.ts';
import type { StageSet } from './stage-set.ts';
import type { Stage } from './stage.ts';
import { CounterReader, type PipelineStats } from './stats.ts';
import { gracePeriod, waitUntil } from './waiting.ts';

/** A graph's place in the scheduler. */
interface Attachment {
  firstQueue: number;
  scriptPorts: { port: number; linkedQueues: number[] }[];
}

function attachmentOf(name: string, { pipelines, ports }: Plan): Attachment {
  const queues = pipelines.find((pipeline) => pipeline.name === name)?.hops.map(({ queue }) => queue) ?? [];
  const own = ports.filter(({ hopQueue }) => hopQueue !== undefined && queues.includes(hopQueue));
  return { firstQueue: queues[0] ?? 0, scriptPorts: own.map(({ port, linkedQueues }) => ({ port, linkedQueues })) };
}

function stagesBySlot({ name, hops }: PipelinePlan, stages: StageSet): Stage[] {
  return hops.flatMap(({ slots }) => slots.map(({ stage }) => stages.get(name, stage)));
}

/** One Pipeline's graph in libevpipe, from its creation to its destruction. */
export class Graph {
  readonly pointer: GraphPointer;
  plan: PipelinePlan;
  readonly #totals: PipelineStats;
  readonly #counters: CounterReader;
  #stages: Stage[];
  #attachment: Attachment | undefined;
  #isDestroyed = false;

  constructor(plan: PipelinePlan, stages: StageSet, context: GraphContext) {
    const { pointer, counters } = buildGraph(plan, (stage) => stages.get(plan.name, stage).pointer, context);
    this.pointer = pointer;
    this.plan = plan;
    this.#totals = context.totals;
    this.#counters = new CounterReader(counters);
    this.#stages = [];
    this.update(plan, stages);
  }

  /**
   * Whether `update` can take the graph to this plan. It cannot if the Pipeline was recreated, because a graph is tied to
   * its stats. Nor can it replace a stage that must complete the packets that it has begun, or flush those that it holds.
   */
  canBecome(plan: PipelinePlan, stages: StageSet, totals: PipelineStats): boolean {
    if (totals !== this.#totals || !haveSameGraph(this.plan, plan)) return false;
    const [slots, next] = [plan.hops.flatMap((hop) => hop.slots), stagesBySlot(plan, stages)];
    return this.#stages.every(
      (stage, index) => stage === next[index] || (slots[index]?.step === 'process' && !stage.hasFlush),
    );
  }

  /** Sets everything that may change while the graph runs. A replaced stage stays in use for a grace period. */
  update(plan: PipelinePlan, stages: StageSet): void {
    const { hops, ingress } = plan;
    const window = Math.min(plan.window, this.plan.window);
    this.plan = plan;
    this.#stages = stagesBySlot(plan, stages);
    for (const { name, buffers = 0 } of hops.flatMap((hop) => hop.stages))
      native().stageSetBudget(stages.get(plan.name, name).pointer, buffers);
    ingress.forEach(({ backlog }, index) => native().graphSetBacklog(this.pointer, index, backlog));
    this.#setPipeline(window);
    this.#stages.forEach(({ pointer }, slot) => native().graphSetStage(this.pointer, slot, pointer));
  }

  /** `update` only narrows the window, because the scheduler has room for a wider one only once other graphs have drained. */
  widenWindow(): void {
    this.#setPipeline(this.plan.window);
  }

  #setPipeline(window: number): void {
    const { cyclesPerPacket, vectorSize, paused } = this.plan;
    native().graphSetPipeline(this.pointer, {
      cycles_per_packet: cyclesPerPacket,
      window,
      vector_size: vectorSize,
      paused,
    });
  }

  /** Whether the graph is attached, and the plan gives it other queues or ports. */
  wouldMoveIn(plan: Plan): boolean {
    return this.#attachment !== undefined && !isDeepStrictEqual(this.#attachment, attachmentOf(this.plan.name, plan));
  }

  attach(plan: Plan): void {
    if (this.#attachment) return;
    const { firstQueue, scriptPorts } = (this.#attachment = attachmentOf(this.plan.name, plan));
    native().graphAttach(
      this.pointer,
      firstQueue,
      Uint8Array.from(scriptPorts, ({ port }) => port),
    );
  }

  detach(): void {
    if (this.#attachment) native().graphDetach(this.pointer);
    this.#attachment = undefined;
  }

  setPhase(phase: (typeof abi.phase.members)[number]): void {
    native().graphSetPhase(this.pointer, abi.phase.of(phase));
  }

  /**
   * Finishes the packets of a graph that gets no more, and flushes the stages that `kept` does not include. What is left
   * after `timeoutMs` is dropped, though a call of a stage that has begun runs to its end.
   */
  async drain(kept: Stage[], timeoutMs: number): Promise<void> {
    const deadline = performance.now() + timeoutMs;
    const untilEmpty = (ms?: number): Promise<boolean> =>
      waitUntil((waitUs) => native().graphWaitUntilEmpty(this.pointer, waitUs), ms);
    const canRun = this.#attachment !== undefined || this.plan.whyScheduled === undefined;
    let isEmpty = canRun && (await untilEmpty(timeoutMs));
    for (const [slot, stage] of this.#stages.entries()) {
      if (!isEmpty || !stage.hasFlush || kept.includes(stage)) continue;
      native().graphFlush(this.pointer, slot);
      isEmpty = await untilEmpty(deadline - performance.now());
    }
    if (isEmpty) return;
    this.setPhase('discarding');
    await untilEmpty();
  }

  /** Resolves when no worker can still be in the sniffer that the slot had before. */
  async sniff(slot: number, sniffer: SnifferPointer | null): Promise<void> {
    if (this.#isDestroyed) return;
    native().graphSetSniffer(this.pointer, slot, sniffer);
    await gracePeriod();
  }

  /** Adds the counters' increase since the last call to the stats. */
  collect(): void {
    this.#counters.collect((values) => native().graphCounters(this.pointer, values));
  }

  /** The workers must no longer have the graph. */
  destroy(): void {
    this.detach();
    this.collect();
    native().graphDestroy(this.pointer);
    this.#isDestroyed = true;
  }
}
