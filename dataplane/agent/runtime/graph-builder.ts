/** Passes a plan to libevpipe, part by part, and ties each of the graph's counters to the totals that it adds to. */
import * as abi from '../../abi/core.ts';
import type { Enum, StructValue } from '../../abi/declare.ts';
import type { Edge, Hop, PipelinePlan, Plan, PortPlan, Slot } from '../../plan/plan.ts';
import { DataplaneError } from '../errors.ts';
import { native, type GraphPointer } from '../ffi/native.ts';
import type { Interface } from './interfaces.ts';
import type { DataplaneStats, InterfaceStats, PipelineStats, Total } from './stats.ts';

/** The objects that a graph refers to, and that outlive it. */
export interface GraphContext {
  interfaces: Map<string, Interface>;
  stats: DataplaneStats;
  pipelineStats: Map<string, PipelineStats>;
}

export interface BuiltGraph {
  pointer: GraphPointer;
  /** For each native counter, the totals that it adds to. */
  counters: Total[][];
}

export function lookUp<Value>(map: Map<string, Value>, name: string): Value {
  const value = map.get(name);
  if (value === undefined) throw new DataplaneError(`the plan names "${name}", which the dataplane does not have`);
  return value;
}

/** Puts the totals of a group of counters in the order of the group's enum. */
function inOrder<Name extends string>(counters: Enum<Name>, totals: Record<NoInfer<Name>, Total[]>): Total[][] {
  return counters.members.map((name) => totals[name]);
}

/** The totals for the counters of enum evpipe_egress_counter. The Pipeline's drops are named `PLACE/REASON`. */
export function egressTotals(pipeline: PipelineStats, egress: InterfaceStats, place: string): Total[][] {
  const [drops = [], ...moreDrops] = abi.egressDrop.members.map((reason) => [
    pipeline.dropped.of(`${place}/${reason}`),
    egress.egressDropped.of(reason),
  ]);
  const transmitted = [pipeline.transmitted, egress.transmitted];
  const bytes = [pipeline.transmittedBytes, egress.transmittedBytes];
  return [...inOrder(abi.egressCounter, { transmitted, bytes, drops }), ...moreDrops];
}

function nativeEdge(edge: Edge, egress: string[]): StructValue<typeof abi.edge> {
  if ('hop' in edge) return { to: edge.hop, priority: edge.priority ?? -1, leaves: false };
  return { to: egress.indexOf(edge.interface), priority: -1, leaves: true };
}

/** Records each call and makes them all at the end, because creating the graph needs its number of counters. */
class GraphBuilder {
  readonly counters: Total[][] = [];
  readonly steps: ((graph: GraphPointer) => unknown)[] = [];
  readonly #sources: string[];
  readonly #context: GraphContext;

  constructor({ sources, pipelines }: Plan, context: GraphContext) {
    this.#sources = sources;
    this.#context = context;
    for (const name of sources) this.#addSource(name);
    for (const pipeline of pipelines) this.#addPipeline(pipeline);
  }

  #addSource(name: string): void {
    const { pointer } = lookUp(this.#context.interfaces, name);
    const { received, receivedBytes, dropped } = lookUp(this.#context.stats.interfaces, name);
    const first = this.#addCounters(
      inOrder(abi.sourceCounter, {
        received: [received],
        bytes: [receivedBytes],
        unmatched: [dropped.of('unmatched')],
        paused: [dropped.of('paused')],
      }),
    );
    this.steps.push((graph) => native().graphAddSource(graph, pointer, first));
  }

  #addPipeline(pipeline: PipelinePlan): void {
    const stats = lookUp(this.#context.pipelineStats, pipeline.name);
    const first = this.#addCounters([
      ...inOrder(abi.pipelineCounter, {
        received: [stats.received],
        bytes: [stats.receivedBytes],
        overflow: [stats.dropped.of('ingress/overflow')],
        latencyNs: [stats.latency.sumNs],
      }),
      ...stats.latency.buckets.map((total) => [total]),
    ]);
    this.steps.push((graph) => native().graphAddPipeline(graph, first));
    for (const { interface: from, weight, priority, overflow, match } of pipeline.ingress) {
      const entry = { source: this.#sources.indexOf(from), weight, priority, drops: overflow === 'drop' };
      const program = Buffer.from(match?.program ?? '', 'base64');
      this.steps.push((graph) => native().graphAddIngress(graph, entry, program, program.length));
    }
    for (const name of pipeline.egress) this.#addEgress(name, stats);
    for (const hop of pipeline.hops) {
      this.#addHop(hop, pipeline, stats);
      for (const slot of hop.slots) this.#addSlot(slot, pipeline, stats);
    }
  }

  #addEgress(name: string, stats: PipelineStats): void {
    const { pointer } = lookUp(this.#context.interfaces, name);
    const first = this.#addCounters(egressTotals(stats, lookUp(this.#context.stats.interfaces, name), 'egress'));
    this.steps.push((graph) => native().graphAddEgress(graph, pointer, first));
  }

  #addHop(hop: Hop, { egress }: PipelinePlan, stats: PipelineStats): void {
    const queue = String(hop.queue);
    const totals = { enqueued: [stats.enqueued.of(queue)], dequeued: [stats.dequeued.of(queue)] };
    const settings = {
      counters: this.#addCounters(inOrder(abi.hopCounter, totals)),
      schedule: abi.schedule.of(hop.schedule),
      flow_key: abi.flowKey.of(hop.flowKey),
      buckets: hop.buckets,
      priority: hop.priority,
      timer_ms: hop.timerMs,
      single_link: hop.singleLink,
      splits_vectors: hop.splitsVectors,
    };
    this.steps.push((graph) => native().graphAddHop(graph, settings, hop.next ? nativeEdge(hop.next, egress) : null));
  }

  #addSlot({ stage, completes, changesFlow }: Slot, { hops, egress }: PipelinePlan, stats: PipelineStats): void {
    // A stage's packets are counted once, in its first slot.
    const totals = completes
      ? { bytes: [], packets: [] }
      : { bytes: [stats.stageBytes.of(stage)], packets: [stats.stages.of(stage)] };
    const counters = this.#addCounters(inOrder(abi.slotCounter, totals));
    this.steps.push((graph) => native().graphAddSlot(graph, { counters, completes, changes_flow: changesFlow }));
    const exits = hops.flatMap(({ stages }) => stages).find(({ name }) => name === stage)?.exits ?? [];
    for (const edge of exits) this.steps.push((graph) => native().graphAddExit(graph, nativeEdge(edge, egress)));
  }

  /** Returns the index of the first of the new counters. */
  #addCounters(counters: Total[][]): number {
    return this.counters.push(...counters) - counters.length;
  }
}

function addPort(graph: GraphPointer, { worker, hopQueue, linkedQueues }: PortPlan): void {
  if (worker !== undefined) native().graphAddPort(graph, worker, Uint8Array.from(linkedQueues), linkedQueues.length);
  else if (hopQueue !== undefined)
    for (const queue of linkedQueues) native().graphAddScriptPort(graph, hopQueue, queue);
}

export function buildGraph(plan: Plan, context: GraphContext): BuiltGraph {
  const { counters, steps } = new GraphBuilder(plan, context);
  const pointer = native().graphCreate(counters.length);
  try {
    for (const step of steps) step(pointer);
    for (const port of plan.ports) addPort(pointer, port);
  } catch (error) {
    native().graphDestroy(pointer);
    throw error;
  }
  return { pointer, counters };
}
