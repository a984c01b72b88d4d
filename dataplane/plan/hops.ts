import { fuse, type Run } from './fusion.ts';
import { allWorkers, type PlacedStage } from './placement.ts';
import type { DevicePlan, Hop, StagePlan, Edge } from './plan.ts';
import type { SpecEdge } from './stages.ts';

export type UnnumberedHop = Omit<Hop, 'queue'>;

/** More buckets balance the workers better, and fewer make longer vectors. */
const VECTOR_BUCKETS_PER_WORKER = 8;
const MAX_VECTOR_BUCKETS = 256;
/** Each bucket of a stage with state is a part of its table, and gets timer events of its own. */
export const MAX_SHARDS = 64;

function stagePlan({ spec, kind, compiled, exits }: PlacedStage, edgeOf: (edge: SpecEdge) => Edge): StagePlan {
  const { summary, settings, dropReasons = [], counters = [], tableBytes = 0, state, changesFlow, copiesTo } = compiled;
  return {
    name: spec.name,
    kind,
    summary,
    schedule: spec.schedule,
    settings: settings.toString('base64'),
    dropReasons,
    counters,
    exits: exits.map(edgeOf),
    tableBytes,
    state,
    changesFlow,
    copiesTo: copiesTo?.interface,
  };
}

function strongerPromises({ spec, whyStronger, flowKey, workers }: PlacedStage, schedule: Hop['schedule']): string[] {
  const why = whyStronger ?? 'it is fused with an ordered stage';
  return [
    ...(spec.schedule === schedule ? [] : [`${spec.name} asks for ${spec.schedule} and gets ${schedule}: ${why}`]),
    ...(spec.flowKey === flowKey || workers.length === 1
      ? []
      : [`${spec.name} gets flowKey ${flowKey}: one worker at a time holds its state`]),
  ];
}

function scheduleOf({ stages, last }: Run): Hop['schedule'] {
  return stages.some(({ schedule }) => schedule === 'ordered') ? 'ordered' : last.schedule;
}

/** The hop with no stages that a run needs after its own, if any. */
function sequelOf(run: Run): Pick<Hop, 'notes' | 'completes'> | undefined {
  const { spec, compiled, next } = run.last;
  const how = compiled.threads ? 'with the verdicts of its threads' : 'on crypto events';
  if (compiled.completes) return { completes: spec.name, notes: [`${spec.name} finishes here, ${how}`] };
  if (scheduleOf(run) !== 'ordered' || !next || 'stage' in next) return undefined;
  return { notes: ['packets are back in order only here, so this hop transmits them'] };
}

function hopsOfRuns(device: DevicePlan, runs: Run[]): UnnumberedHop[] {
  const starts = runs.flatMap((run) => [run.stages[0]?.index, ...(sequelOf(run) ? [undefined] : [])]);
  const edgeOf = (edge: SpecEdge): Edge =>
    'stage' in edge ? { hop: starts.indexOf(edge.stage), priority: edge.priority } : { interface: edge.interface };

  return runs.flatMap((run): UnnumberedHop[] => {
    const { flowKey, priority, workers, next, compiled } = run.last;
    const schedule = scheduleOf(run);
    const hop = {
      schedule,
      flowKey,
      buckets: 1,
      priority,
      workers,
      singleLink: workers.length === 1 && device.workers > 1,
      stages: run.stages.map((stage) => stagePlan(stage, edgeOf)),
      next: next && edgeOf(next),
      notes: [...run.notes, ...run.stages.flatMap((stage) => strongerPromises(stage, schedule))],
    };
    const sequel = sequelOf(run);
    if (!sequel) return [hop];
    const ownThreads = compiled.threads ? { threads: compiled.threads, workers: [], singleLink: false } : {};
    return [
      { ...hop, ...ownThreads, next: { hop: starts.indexOf(run.stages[0]?.index) + 1 } },
      { ...hop, schedule: 'atomic', stages: [], ...sequel },
    ];
  });
}

function bucketCount({ tuning }: DevicePlan, { flowKey, workers, stages }: UnnumberedHop): number {
  // One worker holds every flow anyway, so packets need not be parsed or sorted for it.
  if (flowKey === 'fixed' || workers.length === 1) return 1;
  const forVectors = tuning.vectors
    ? Math.min(workers.length * VECTOR_BUCKETS_PER_WORKER, MAX_VECTOR_BUCKETS)
    : Infinity;
  const forState = stages.some(({ state }) => state) ? MAX_SHARDS : Infinity;
  return 2 ** Math.floor(Math.log2(Math.min(tuning.flowsPerQueue, forVectors, forState)));
}

/**
 * An ordered queue puts back in order only what is forwarded whole. So packets enter any hop that is not atomic
 * already sorted for the atomic hop that follows, and only the workers' atomic hops ever split a vector.
 */
function assignBuckets(device: DevicePlan, hops: UnnumberedHop[]): void {
  for (const hop of hops.toReversed()) {
    const following = hop.next && 'hop' in hop.next ? hops[hop.next.hop] : undefined;
    if (hop.schedule === 'atomic' && !hop.threads) {
      hop.buckets = bucketCount(device, hop);
    } else if (following) {
      hop.flowKey = following.flowKey;
      hop.buckets = following.buckets;
    }
  }
}

/** `bare` is for a Pipeline with no stages. */
export function planHops(
  device: DevicePlan,
  stages: PlacedStage[],
  bare: { priority: number; egress?: string },
): UnnumberedHop[] {
  const hops = hopsOfRuns(device, fuse(device, stages));
  if (hops.length === 0 && bare.egress !== undefined) {
    hops.push({
      schedule: 'atomic',
      flowKey: 'fiveTuple',
      buckets: 1,
      priority: bare.priority,
      workers: allWorkers(device),
      singleLink: false,
      stages: [],
      next: { interface: bare.egress },
      notes: ['every Pipeline goes through the scheduler once'],
    });
  }
  assignBuckets(device, hops);
  return hops;
}
