import type { Hop, PipelinePlan, Plan, PortPlan, StagePlan, Edge } from '../../plan/plan.ts';
import { egressInterfaces } from '../../plan/edges.ts';
import { enums, type Struct } from '../ffi/abi.ts';
import { DataplaneError } from '../errors.ts';
import type { Interface } from './interfaces.ts';
import type { InterfaceStats, DataplaneStats, PipelineStats, Total } from './stats.ts';
import { native, type GraphPointer } from '../ffi/native.ts';

/** What a graph is joined to. */
export interface GraphContext {
  interfaces: Map<string, Interface>;
  stats: DataplaneStats;
  accounts: Map<string, PipelineStats>;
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

interface Slot {
  stage: StagePlan;
  completes: boolean;
  changesFlow: boolean;
}

/** Both halves of a stage have a slot, and the last to run is the one that changes flows. */
export function slotsOf(hops: Hop[], index: number): Slot[] {
  const { stages = [], completes } = hops[index] ?? {};
  const halves = completes === undefined ? stages : (hops[index - 1]?.stages.slice(-1) ?? []);
  return halves.map((stage) => ({
    stage,
    completes: completes !== undefined,
    changesFlow: stage.changesFlow === true && hops[index + 1]?.completes !== stage.name,
  }));
}

/** In the order of enum evpipe_egress_counter. The Pipeline's drops count under `place`. */
export function egressTotals(pipeline: PipelineStats, egress: InterfaceStats, place: string): Total[][] {
  return [
    [pipeline.transmitted, egress.transmitted],
    [pipeline.transmittedBytes, egress.transmittedBytes],
    ...enums.egressDrop.map((reason) => [pipeline.dropped.of(`${place}/${reason}`), egress.unsent.of(reason)]),
  ];
}

function timerMs({ stages }: Hop): number {
  const periods = stages.flatMap(({ state }) => (state?.per === 'flow' ? (state.expireEveryMs ?? []) : []));
  return periods.length > 0 ? Math.min(...periods) : 0;
}

function splitsVectors({ next, flowKey, buckets }: Hop, hops: Hop[], changesFlow: boolean): boolean {
  const following = next && 'hop' in next ? hops[next.hop] : undefined;
  if (!following || following.buckets === 1) return false;
  return changesFlow || following.flowKey !== flowKey || following.buckets > buckets;
}

function nativeEdge(way: Edge, egress: string[]): Struct<'evpipe_edge'> {
  if ('hop' in way) return { to: way.hop, priority: way.priority ?? -1, leaves: false };
  return { to: egress.indexOf(way.interface), priority: -1, leaves: true };
}

/** Notes each step and runs them at the end, since the graph must be made knowing how many counters it has. */
class GraphBuilder {
  readonly counters: Total[][] = [];
  readonly steps: ((graph: GraphPointer) => unknown)[] = [];
  readonly #sources: string[] = [];
  readonly #around: GraphContext;

  constructor(around: GraphContext) {
    this.#around = around;
  }

  addSource({ spec, pointer }: Interface): void {
    const { received, receivedBytes, dropped } = lookUp(this.#around.stats.interfaces, spec.name);
    const first = this.#count([received], [receivedBytes], [dropped.of('unmatched')], [dropped.of('paused')]);
    this.#sources.push(spec.name);
    this.steps.push((graph) => native().graphAddSource(graph, pointer, first));
  }

  addPipeline({ name, ingress, hops }: PipelinePlan): void {
    const account = lookUp(this.#around.accounts, name);
    const first = this.#count(
      [account.received],
      [account.receivedBytes],
      [account.dropped.of('ingress/overflow')],
      ...[account.latency.sumNs, ...account.latency.buckets].map((total) => [total]),
    );
    this.steps.push((graph) => native().graphAddPipeline(graph, first));

    for (const { interface: from, weight, priority, overflow, match } of ingress) {
      const entry = { source: this.#sources.indexOf(from), weight, priority, drops: overflow === 'drop' };
      const program = Buffer.from(match?.program ?? '', 'base64');
      this.steps.push((graph) => native().graphAddIngress(graph, entry, program, program.length));
    }
    const egress = egressInterfaces(hops);
    for (const each of egress) this.#addEgress(each, account);
    hops.forEach((hop, index) => {
      const slots = slotsOf(hops, index);
      const changesFlow = slots.some((slot) => slot.changesFlow);
      this.#addHop(hop, splitsVectors(hop, hops, changesFlow), egress, account);
      for (const slot of slots) this.#addSlot(slot, account, egress);
    });
  }

  #addEgress(name: string, account: PipelineStats): void {
    const { pointer } = lookUp(this.#around.interfaces, name);
    const first = this.#count(...egressTotals(account, lookUp(this.#around.stats.interfaces, name), 'egress'));
    this.steps.push((graph) => native().graphAddEgress(graph, pointer, first));
  }

  #addHop(hop: Hop, splits: boolean, egress: string[], account: PipelineStats): void {
    const { schedule, flowKey, buckets, priority, singleLink, next } = hop;
    const settings = {
      counters: this.#count(...[account.enqueued, account.dequeued].map((totals) => [totals.of(String(hop.queue))])),
      schedule: enums.schedule.indexOf(schedule),
      flow_key: enums.flowKey.indexOf(flowKey),
      buckets,
      priority,
      timer_ms: timerMs(hop),
      single_link: singleLink,
      splits_vectors: splits,
    };
    this.steps.push((graph) => native().graphAddHop(graph, settings, next ? nativeEdge(next, egress) : null));
  }

  #addSlot({ stage, completes, changesFlow }: Slot, account: PipelineStats, egress: string[]): void {
    const counters = this.#count(
      ...[account.stageBytes, account.stages].map((totals) => (completes ? [] : [totals.of(stage.name)])),
    );
    this.steps.push((graph) => native().graphAddSlot(graph, { counters, completes, changes_flow: changesFlow }));
    for (const way of stage.exits) this.steps.push((graph) => native().graphAddExit(graph, nativeEdge(way, egress)));
  }

  /** Takes counters in the order of their enum in evpipe.h, and returns the index of the first. */
  #count(...counters: Total[][]): number {
    return this.counters.push(...counters) - counters.length;
  }
}

function addPort(graph: GraphPointer, { worker, hopQueue, linkedQueues }: PortPlan): void {
  if (worker !== undefined) native().graphAddPort(graph, worker, Uint8Array.from(linkedQueues), linkedQueues.length);
  else if (hopQueue !== undefined)
    for (const queue of linkedQueues) native().graphAddScriptPort(graph, hopQueue, queue);
}

export function buildGraph({ pipelines, ports }: Plan, around: GraphContext): BuiltGraph {
  const builder = new GraphBuilder(around);
  const named = new Set(pipelines.flatMap(({ ingress }) => ingress.map((entry) => entry.interface)));
  for (const [name, each] of around.interfaces) if (named.has(name) || each.isLive) builder.addSource(each);
  for (const pipeline of pipelines) builder.addPipeline(pipeline);

  const pointer = native().graphCreate(builder.counters.length);
  try {
    for (const step of builder.steps) step(pointer);
    for (const port of ports) addPort(pointer, port);
  } catch (error) {
    native().graphDestroy(pointer);
    throw error;
  }
  return { pointer, counters: builder.counters };
}
