import type { Hop, PipelinePlan, Plan } from '../plan/plan.ts';
import { enums } from './abi.ts';
import { DataplaneError } from './errors.ts';
import type { Interface } from './interfaces.ts';
import type { Ledger, PipelineAccount, Total } from './ledger.ts';
import { native, type GraphPointer } from './native.ts';

/** What a graph is joined to. */
export interface Surroundings {
  interfaces: Map<string, Interface>;
  ledger: Ledger;
  accounts: Map<string, PipelineAccount>;
}

export interface BuiltGraph {
  pointer: GraphPointer;
  /** For each native counter, the totals that it adds to. */
  counters: Total[][];
}

function lookUp<Value>(map: Map<string, Value>, name: string): Value {
  const value = map.get(name);
  if (value === undefined) throw new DataplaneError(`the plan names "${name}", which the dataplane does not have`);
  return value;
}

/** Notes each step and runs them at the end, since the graph must be made knowing how many counters it has. */
class GraphBuilder {
  readonly counters: Total[][] = [];
  readonly steps: ((graph: GraphPointer) => unknown)[] = [];
  readonly #sources: string[] = [];
  readonly #around: Surroundings;

  constructor(around: Surroundings) {
    this.#around = around;
  }

  addSource({ spec, pointer }: Interface): void {
    const { received, dropped } = lookUp(this.#around.ledger.interfaces, spec.name);
    const first = this.#count([received], [dropped.of('unmatched')], [dropped.of('paused')]);
    this.#sources.push(spec.name);
    this.steps.push((graph) => native().graphAddSource(graph, pointer, first));
  }

  addPipeline({ name, egress, ingress, hops }: PipelinePlan): void {
    const account = lookUp(this.#around.accounts, name);
    const { spec, pointer } = lookUp(this.#around.interfaces, egress);
    const first = this.#count(
      [account.received],
      [account.dropped.of('ingress/overflow')],
      [account.transmitted, lookUp(this.#around.ledger.interfaces, egress).transmitted],
      ...enums.egressDrop.map((reason) => [account.dropped.of(`egress/${reason}`)]),
    );
    this.steps.push((graph) => native().graphAddPipeline(graph, pointer, spec.mtu ?? 0, first));

    for (const { interface: from, weight, priority, overflow, match } of ingress) {
      const entry = { source: this.#sources.indexOf(from), weight, priority, drops: overflow === 'drop' };
      const program = Buffer.from(match?.program ?? '', 'base64');
      this.steps.push((graph) => native().graphAddIngress(graph, entry, program, program.length));
    }
    for (const hop of hops) this.#addHop(hop, account);
  }

  #addHop({ schedule, flowKey, buckets, priority, singleLink, stages }: Hop, account: PipelineAccount): void {
    const hop = {
      schedule: enums.schedule.indexOf(schedule),
      flow_key: enums.flowKey.indexOf(flowKey),
      buckets,
      priority,
      single_link: singleLink,
    };
    this.steps.push((graph) => native().graphAddHop(graph, hop));
    for (const { name, dropReasons } of stages) {
      const drops = dropReasons.map((reason) => [account.dropped.of(`${name}/${reason}`)]);
      const first = this.#count([account.stages.of(name)], ...drops);
      this.steps.push((graph) => native().graphAddStage(graph, first));
    }
  }

  /** Takes counters in the order of their enum in evpipe.h, and returns the index of the first. */
  #count(...counters: Total[][]): number {
    return this.counters.push(...counters) - counters.length;
  }
}

export function buildGraph({ pipelines, ports }: Plan, around: Surroundings): BuiltGraph {
  const builder = new GraphBuilder(around);
  const named = new Set(pipelines.flatMap(({ ingress }) => ingress.map((entry) => entry.interface)));
  for (const [name, each] of around.interfaces) if (named.has(name) || each.isLive) builder.addSource(each);
  for (const pipeline of pipelines) builder.addPipeline(pipeline);

  const pointer = native().graphCreate(builder.counters.length);
  try {
    for (const step of builder.steps) step(pointer);
    for (const { worker, linkedQueues } of ports) {
      if (worker !== undefined)
        native().graphAddPort(pointer, worker, Uint8Array.from(linkedQueues), linkedQueues.length);
    }
  } catch (error) {
    native().graphDestroy(pointer);
    throw error;
  }
  return { pointer, counters: builder.counters };
}
