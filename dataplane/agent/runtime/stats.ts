import type { Report } from '../../../crds/report.ts';
import { egressCounter, egressDrop, LATENCY_BUCKETS } from '../../abi/core.ts';
import type { Enum } from '../../abi/declare.ts';
import type { PipelinePlan, StagePlan } from '../../plan/plan.ts';
import { DataplaneError } from '../errors.ts';

/** The upper bounds of all latency buckets but the last. */
export const LATENCY_BOUNDS_SECONDS = Array.from({ length: LATENCY_BUCKETS - 1 }, (_, bucket) => 2 ** bucket / 1e6);

export interface Total {
  value: number;
}

export function lookUp<Value>(map: Map<string, Value>, name: string): Value {
  const value = map.get(name);
  if (value === undefined) throw new DataplaneError(`the plan names "${name}", which the dataplane does not have`);
  return value;
}

/** Puts the totals of a group of counters in the order of the group's enum. */
export function inOrder<Name extends string>(counters: Enum<Name>, totals: Record<NoInfer<Name>, Total[]>): Total[][] {
  return counters.members.map((name) => totals[name]);
}

/** Totals by name. A total starts at zero when it is first used. */
export class Totals {
  readonly #byName = new Map<string, Total>();

  of(name: string): Total {
    const total = this.#byName.get(name) ?? { value: 0 };
    this.#byName.set(name, total);
    return total;
  }

  /** Deletes all other totals. */
  keepOnly(names: string[]): void {
    const kept = new Set(names);
    for (const name of this.#byName.keys()) if (!kept.has(name)) this.#byName.delete(name);
  }

  all(): [string, number][] {
    return [...this.#byName].map(([name, { value }]) => [name, value]);
  }
}

/** Reads an array of libevpipe's counters, which start at zero, and adds each one to its totals. */
export class CounterReader {
  readonly #totals: Total[][];
  readonly #collected: BigUint64Array;

  constructor(totals: Total[][]) {
    this.#totals = totals;
    this.#collected = new BigUint64Array(totals.length);
  }

  /** Adds the increase since the last call. `read` fills in the counters' current values. */
  collect(read: (values: BigUint64Array) => void): void {
    const values = new BigUint64Array(this.#totals.length);
    read(values);
    values.forEach((value, index) => {
      const added = Number(value - (this.#collected[index] ?? 0n));
      for (const total of this.#totals[index] ?? []) total.value += added;
    });
    this.#collected.set(values);
  }
}

export class TrafficStats {
  readonly received: Total = { value: 0 };
  readonly transmitted: Total = { value: 0 };
  readonly receivedBytes: Total = { value: 0 };
  readonly transmittedBytes: Total = { value: 0 };
  readonly dropped = new Totals();
}

export class InterfaceStats extends TrafficStats {
  /** Packets that the interface could not transmit, by reason. */
  readonly egressDropped = new Totals();
  /** How often the interface found no free mbuf for a frame. */
  allocationFailures = 0;
}

export class PipelineStats extends TrafficStats {
  readonly created: Total = { value: 0 };
  readonly consumed: Total = { value: 0 };
  readonly stages = new Totals();
  readonly stageBytes = new Totals();
  readonly stageCycles = new Totals();
  /** How often each stage began, and ceased, to hold a packet. */
  readonly held = new Totals();
  readonly released = new Totals();
  readonly failedHolds = new Totals();
  /** Packets, by the index of their hop. */
  readonly enqueued = new Totals();
  readonly dequeued = new Totals();
  readonly latency = {
    sumNs: { value: 0 },
    buckets: [...LATENCY_BOUNDS_SECONDS, Infinity].map((): Total => ({ value: 0 })),
  };
  /** Each stage's own counters. */
  readonly stageCounters = new Map<string, Totals>();
  readonly uid: string | undefined;

  constructor(uid: string | undefined) {
    super();
    this.uid = uid;
  }

  countersOf(stage: string): Totals {
    const counters = this.stageCounters.get(stage) ?? new Totals();
    this.stageCounters.set(stage, counters);
    return counters;
  }

  /** Deletes the totals of stages and counters that no longer exist, which would otherwise accumulate with each edit. */
  forgetAllBut(stages: StagePlan[]): void {
    for (const totals of [this.stages, this.stageBytes, this.stageCycles, this.held, this.released, this.failedHolds])
      totals.keepOnly(stages.map(({ name }) => name));
    for (const [name, totals] of this.stageCounters) {
      const stage = stages.find((each) => each.name === name);
      if (stage) totals.keepOnly(stage.counters);
      else this.stageCounters.delete(name);
    }
  }
}

/** The totals for the counters of enum evpipe_egress_counter. The Pipeline's drops are named `PLACE/REASON`. */
export function egressTotals(pipeline: PipelineStats, egress: InterfaceStats, place: string): Total[][] {
  const [drops = [], ...moreDrops] = egressDrop.members.map((reason) => [
    pipeline.dropped.of(`${place}/${reason}`),
    egress.egressDropped.of(reason),
  ]);
  const transmitted = [pipeline.transmitted, egress.transmitted];
  const bytes = [pipeline.transmittedBytes, egress.transmittedBytes];
  return [...inOrder(egressCounter, { transmitted, bytes, drops }), ...moreDrops];
}

/** The same for the copies that a stage transmits, which also add to the stage's counters from the second on. */
export function copyTotals(
  { name, copiesTo = '', counters }: StagePlan,
  pipeline: PipelineStats,
  stats: DataplaneStats,
): Total[][] {
  const common = egressTotals(pipeline, lookUp(stats.interfaces, copiesTo), name);
  return counters.slice(1).map((counter, index) => [pipeline.countersOf(name).of(counter), ...(common[index] ?? [])]);
}

function aboveZero(totals: Totals): Record<string, number> {
  return Object.fromEntries(totals.all().filter(([, count]) => count > 0));
}

function summarise(counts: TrafficStats): Report['interfaces'][string] {
  return {
    received: counts.received.value,
    transmitted: counts.transmitted.value,
    dropped: aboveZero(counts.dropped),
    receivedBytes: counts.receivedBytes.value,
    transmittedBytes: counts.transmittedBytes.value,
  };
}

type Details = (pipeline: string, stage: string) => Record<string, unknown> | undefined;

/** The packet statistics since the process began. Each graph counts from zero, and adds to these. */
export class DataplaneStats {
  readonly interfaces = new Map<string, InterfaceStats>();
  workers: { packets: number; busySeconds: number }[];
  pipelines = new Map<string, PipelineStats>();
  /** The time from the first packet to the last. */
  seconds = 0;

  constructor(interfaces: string[], workers: number) {
    for (const name of interfaces) this.interfaces.set(name, new InterfaceStats());
    this.workers = Array.from({ length: workers }, () => ({ packets: 0, busySeconds: 0 }));
  }

  /** The stats of these Pipelines. A Pipeline that was recreated under the same name starts from zero. */
  statsFor(pipelines: { name: string; uid?: string }[]): Map<string, PipelineStats> {
    return new Map(
      pipelines.map(({ name, uid }) => {
        const known = this.pipelines.get(name);
        return [name, known && known.uid === uid ? known : new PipelineStats(uid)];
      }),
    );
  }

  /** A frame that an interface lost did arrive there, so it counts as received. */
  recordLosses(name: string, losses: [string, number][], allocationFailures: number): void {
    const counts = this.interfaces.get(name);
    if (!counts) return;
    counts.allocationFailures = allocationFailures;
    for (const [reason, count] of losses) {
      const total = counts.dropped.of(reason);
      const added = Math.max(0, count - total.value);
      counts.received.value += added;
      total.value += added;
    }
  }

  report(running: PipelinePlan[], detailsOf: Details): Report {
    const pipelines = running.flatMap(({ name, hops }): [string, Report['pipelines'][string]][] => {
      const counts = this.pipelines.get(name);
      if (!counts) return [];
      const { received, ...outcomes } = summarise(counts);
      const stages = hops
        .flatMap((hop) => hop.stages)
        .map((stage) => {
          const { value: packets } = counts.stages.of(stage.name);
          const { value: bytes } = counts.stageBytes.of(stage.name);
          const own = counts.countersOf(stage.name);
          const counters = own.all().length > 0 ? aboveZero(own) : undefined;
          return [stage.name, { packets, bytes, counters, details: detailsOf(name, stage.name) }] as const;
        });
      const [created, consumed] = [counts.created.value, counts.consumed.value];
      return [[name, { received, created, consumed, ...outcomes, stages: Object.fromEntries(stages) }]];
    });
    return {
      seconds: this.seconds,
      pipelines: Object.fromEntries(pipelines),
      interfaces: Object.fromEntries([...this.interfaces].map(([name, counts]) => [name, summarise(counts)])),
      workers: this.workers,
    };
  }
}
