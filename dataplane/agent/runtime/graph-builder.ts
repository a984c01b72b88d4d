/** Passes a Pipeline's plan to libevpipe, part by part, and ties each of the graph's counters to the totals that it adds to. */
import * as abi from '../../abi/core.ts';
import type { StructValue } from '../../abi/declare.ts';
import type { Edge, Hop, PipelinePlan, Slot, StagePlan } from '../../plan/plan.ts';
import { native, type GraphPointer, type StagePointer } from '../ffi/native.ts';
import type { Interface } from './interfaces.ts';
import { copyTotals, egressTotals, inOrder, lookUp } from './stats.ts';
import type { DataplaneStats, PipelineStats, Total } from './stats.ts';

/** The objects that a graph refers to, and that outlive it. */
export interface GraphContext {
  interfaces: Map<string, Interface>;
  /** The names of the interfaces that can receive, by their index in libevpipe. */
  sources: string[];
  stats: DataplaneStats;
  totals: PipelineStats;
}

export interface BuiltGraph {
  pointer: GraphPointer;
  /** For each native counter, the totals that it adds to. */
  counters: Total[][];
}

/** Records each call and makes them all at the end, because creating the graph needs its number of counters. */
class GraphBuilder {
  readonly counters: Total[][] = [];
  readonly steps: ((graph: GraphPointer) => unknown)[] = [];
  readonly stages: StagePlan[];
  readonly #plan: PipelinePlan;
  readonly #context: GraphContext;
  readonly #pointerOf: (stage: string) => StagePointer;
  #egressCount = 0;

  constructor(plan: PipelinePlan, pointerOf: (stage: string) => StagePointer, context: GraphContext) {
    const { sources, stats, totals } = context;
    this.#plan = plan;
    this.#context = context;
    this.#pointerOf = pointerOf;
    this.stages = plan.hops.flatMap((hop) => hop.stages);
    this.#addCounters([
      ...inOrder(abi.pipelineCounter, {
        received: [totals.received],
        bytes: [totals.receivedBytes],
        overflow: [totals.dropped.of('ingress/overflow')],
        drainTimeout: [totals.dropped.of('ingress/drainTimeout')],
        latencyNs: [totals.latency.sumNs],
      }),
      ...totals.latency.buckets.map((total) => [total]),
    ]);
    for (const { interface: from, weight, priority, overflow, match } of plan.ingress) {
      const entry = { source: sources.indexOf(from), weight, priority, drops: overflow === 'drop' };
      const program = Buffer.from(match?.program ?? '', 'base64');
      this.steps.push((graph) => native().graphAddIngress(graph, entry, program, program.length));
    }
    for (const name of plan.egress)
      this.#addEgress(name, egressTotals(totals, lookUp(stats.interfaces, name), 'egress'));
    plan.hops.forEach((hop, index) => this.#addHop(hop, index));
  }

  /** Returns the index of the new egress. */
  #addEgress(name: string, totals: Total[][]): number {
    const { pointer } = lookUp(this.#context.interfaces, name);
    const first = this.#addCounters(totals);
    this.steps.push((graph) => native().graphAddEgress(graph, pointer, first));
    return this.#egressCount++;
  }

  #addHop(hop: Hop, index: number): void {
    const { enqueued, dequeued } = this.#context.totals;
    const totals = { enqueued: [enqueued.of(String(index))], dequeued: [dequeued.of(String(index))] };
    const settings = {
      counters: this.#addCounters(inOrder(abi.hopCounter, totals)),
      schedule: abi.schedule.of(hop.schedule),
      flow_key: abi.flowKey.of(hop.flowKey),
      buckets: hop.buckets,
      has_state: hop.hasState,
      splits_vectors: hop.splitsVectors,
    };
    this.steps.push((graph) => native().graphAddHop(graph, settings, hop.next ? this.#nativeEdge(hop.next) : null));
    for (const slot of hop.slots) this.#addSlot(slot);
    for (let thread = 0; thread < (hop.threads ?? 0); thread++)
      this.steps.push((graph) => native().graphAddScriptPort(graph));
  }

  #addSlot({ stage: name, step, changesFlow }: Slot): void {
    const { stats, totals } = this.#context;
    const stage = this.stages.find((each) => each.name === name);
    // libevpipe counts a stage's packets only in its first slot.
    const own = {
      bytes: [totals.stageBytes.of(name)],
      packets: [totals.stages.of(name)],
      cycles: [totals.stageCycles.of(name)],
    };
    const exits = stage?.exits.map((edge) => this.#nativeEdge(edge)) ?? [];
    if (stage?.copiesTo !== undefined) {
      const to = this.#addEgress(stage.copiesTo, copyTotals(stage, totals, stats));
      exits.push({ to, priority: -1, leaves: true });
    }
    const settings = {
      counters: this.#addCounters(inOrder(abi.slotCounter, own)),
      step: abi.step.of(step),
      emits_only_copies: stage?.copiesTo !== undefined,
      changes_flow: changesFlow,
    };
    this.steps.push((graph) => native().graphAddSlot(graph, settings, this.#pointerOf(name)));
    for (const edge of exits) this.steps.push((graph) => native().graphAddExit(graph, edge));
  }

  #nativeEdge(edge: Edge): StructValue<typeof abi.edge> {
    if ('hop' in edge) return { to: edge.hop, priority: edge.priority ?? -1, leaves: false };
    return { to: this.#plan.egress.indexOf(edge.interface), priority: -1, leaves: true };
  }

  /** Returns the index of the first of the new counters. */
  #addCounters(counters: Total[][]): number {
    return this.counters.push(...counters) - counters.length;
  }
}

export function buildGraph(
  plan: PipelinePlan,
  pointerOf: (stage: string) => StagePointer,
  context: GraphContext,
): BuiltGraph {
  const { counters, steps, stages } = new GraphBuilder(plan, pointerOf, context);
  const pointer = native().graphCreate({
    counters: counters.length,
    runs_to_completion: plan.whyScheduled === undefined,
    has_one_tx_queue: plan.hasOneTxQueue,
    may_use_rss_hash: stages.every(({ buffers, copiesTo }) => buffers === undefined || copiesTo !== undefined),
  });
  try {
    for (const step of steps) step(pointer);
  } catch (error) {
    native().graphDestroy(pointer);
    throw error;
  }
  return { pointer, counters };
}
