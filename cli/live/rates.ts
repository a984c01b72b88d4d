import type { Report } from '../../crds/report.ts';

/** The byte counts are optional, as is a worker's busy time, because older agents do not report them. */
export interface Traffic {
  received: number;
  receivedBytes?: number;
  transmitted: number;
  transmittedBytes?: number;
  dropped: Record<string, number>;
}

export interface PipelineTraffic extends Traffic {
  created: number;
  consumed?: number;
  stages: Record<string, { packets: number; bytes?: number }>;
}

export interface Worker {
  packets: number;
  busySeconds?: number;
}

/** The counters of a report, as rates per second. */
export interface Rates {
  pipelines: Record<string, PipelineTraffic>;
  interfaces: Record<string, Traffic>;
  workers: Worker[];
}

export interface Reading {
  report: Report;
  /** The time of the reading, from `performance.now()`. */
  at: number;
}

function mapValues<From, To>(record: Record<string, From>, change: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}

function trafficOf({ received, receivedBytes, transmitted, transmittedBytes, dropped }: Traffic): Traffic {
  return { received, receivedBytes, transmitted, transmittedBytes, dropped };
}

/** Keeps only the counters, because the report's other fields have no rate. */
function countersOf({ pipelines, interfaces, workers }: Rates): Rates {
  return {
    pipelines: mapValues(pipelines, (pipeline) => ({
      ...trafficOf(pipeline),
      created: pipeline.created,
      consumed: pipeline.consumed ?? 0,
      stages: mapValues(pipeline.stages, ({ packets, bytes }) => ({ packets, bytes })),
    })),
    interfaces: mapValues(interfaces, trafficOf),
    workers: workers.map(({ packets, busySeconds }) => ({ packets, busySeconds })),
  };
}

/** Returns a copy of `tree` in which each number is combined with the number at the same path in `other`. */
function combine<Tree>(tree: Tree, other: unknown, change: (value: number, other: number) => number): Tree {
  if (typeof tree === 'number') return change(tree, typeof other === 'number' ? other : 0) as Tree;
  if (typeof tree !== 'object' || tree === null) return tree;
  const counterparts = new Map(Object.entries(other ?? {}));
  const entries = Object.entries(tree).map(([key, value]) => [
    key,
    combine<unknown>(value, counterparts.get(key), change),
  ]);
  return (Array.isArray(tree) ? entries.map(([, value]) => value) : Object.fromEntries(entries)) as Tree;
}

export function ratesBetween(before: Reading, after: Reading): Rates {
  const seconds = (after.at - before.at) / 1000;
  // A counter that decreased was reset, because its Pipeline was recreated.
  return combine(countersOf(after.report), before.report, (now, then) => (now < then ? now : now - then) / seconds);
}

/** Adds two trees of numbers. A value that is in only one tree is kept unchanged. */
function add(one: unknown, other: unknown): unknown {
  if (one === undefined || other === undefined) return one ?? other;
  if (typeof one === 'number') return one + Number(other);
  const sums = new Map<string, unknown>(Object.entries(one as object));
  for (const [key, value] of Object.entries(other as object)) sums.set(key, add(sums.get(key), value));
  return Object.fromEntries(sums);
}

export function totalRates(nodes: Rates[]): Omit<Rates, 'workers'> {
  const parts = nodes.map(({ pipelines, interfaces }) => ({ pipelines, interfaces }));
  return parts.reduce<unknown>(add, { pipelines: {}, interfaces: {} }) as Omit<Rates, 'workers'>;
}
