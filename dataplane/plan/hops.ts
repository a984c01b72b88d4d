import { MAX_SHARDS, MAX_VECTOR_BUCKETS } from '../abi/core.ts';
import { fuse, type FusedGroup } from './fusion.ts';
import { allWorkers, type PlacedStage } from './placement.ts';
import type { DevicePlan, Edge, Hop, Slot, StagePlan } from './plan.ts';
import type { SpecEdge } from './stages.ts';

export type UnnumberedHop = Omit<Hop, 'queue'>;
/** A hop before the fields that depend on its neighbours are known. */
type DraftHop = Omit<UnnumberedHop, 'slots' | 'timerMs' | 'splitsVectors'>;

/** More buckets balance the workers better, and fewer make longer vectors. */
const VECTOR_BUCKETS_PER_WORKER = 8;

function stagePlan({ spec, kind, compiled, exits }: PlacedStage, edgeOf: (edge: SpecEdge) => Edge): StagePlan {
  const { summary, settings, dropReasons = [], counters = [], tableBytes = 0, state, changesFlow, copiesTo } = compiled;
  return {
    name: spec.name,
    kind,
    summary,
    schedule: spec.schedule,
    settings: settings.toString('base64'),
    dropReasons: [...dropReasons],
    counters: [...counters],
    exits: exits.map(edgeOf),
    tableBytes,
    state,
    shards: 1,
    changesFlow,
    copiesTo: copiesTo?.interface,
  };
}

function stricterScheduleNotes(
  { spec, whyStricter, flowKey, workers }: PlacedStage,
  schedule: Hop['schedule'],
): string[] {
  const why = whyStricter ?? 'it is fused with an ordered stage';
  return [
    ...(spec.schedule === schedule ? [] : [`${spec.name} asks for ${spec.schedule} and gets ${schedule}: ${why}`]),
    ...(spec.flowKey === flowKey || workers.length === 1
      ? []
      : [`${spec.name} gets flowKey ${flowKey}: one worker at a time holds its state`]),
  ];
}

function scheduleOf({ stages, last }: FusedGroup): Hop['schedule'] {
  return stages.some(({ schedule }) => schedule === 'ordered') ? 'ordered' : last.schedule;
}

/** The hop with no stages that a group needs after its own, if any. */
function extraHopOf(group: FusedGroup): Pick<Hop, 'notes' | 'completes'> | undefined {
  const { spec, compiled, next } = group.last;
  const how = compiled.threads ? 'with the verdicts of its threads' : 'when the crypto device returns its packets';
  if (compiled.completes) return { completes: spec.name, notes: [`${spec.name} finishes here, ${how}`] };
  if (scheduleOf(group) !== 'ordered' || !next || 'stage' in next) return undefined;
  return { notes: ['packets are back in order only here, so this hop transmits them'] };
}

function hopsOfGroups(device: DevicePlan, groups: FusedGroup[]): DraftHop[] {
  const starts = groups.flatMap((group) => [group.stages[0]?.index, ...(extraHopOf(group) ? [undefined] : [])]);
  const edgeOf = (edge: SpecEdge): Edge =>
    'stage' in edge ? { hop: starts.indexOf(edge.stage), priority: edge.priority } : { interface: edge.interface };

  return groups.flatMap((group): DraftHop[] => {
    const { flowKey, priority, workers, next, compiled } = group.last;
    const schedule = scheduleOf(group);
    const hop = {
      schedule,
      flowKey,
      buckets: 1,
      priority,
      workers,
      singleLink: workers.length === 1 && device.workers > 1,
      stages: group.stages.map((stage) => stagePlan(stage, edgeOf)),
      next: next && edgeOf(next),
      notes: [...group.notes, ...group.stages.flatMap((stage) => stricterScheduleNotes(stage, schedule))],
    };
    const extra = extraHopOf(group);
    if (!extra) return [hop];
    const ownThreads = compiled.threads ? { threads: compiled.threads, workers: [], singleLink: false } : {};
    return [
      { ...hop, ...ownThreads, next: { hop: starts.indexOf(group.stages[0]?.index) + 1 } },
      { ...hop, schedule: 'atomic', stages: [], ...extra },
    ];
  });
}

function bucketCount({ tuning }: DevicePlan, { flowKey, workers, stages }: DraftHop): number {
  // One worker holds every flow anyway, so packets need not be parsed or sorted for it.
  if (flowKey === 'fixed' || workers.length === 1) return 1;
  const forVectors = tuning.vectors
    ? Math.min(workers.length * VECTOR_BUCKETS_PER_WORKER, MAX_VECTOR_BUCKETS)
    : Infinity;
  const forState = stages.some(({ state }) => state) ? MAX_SHARDS : Infinity;
  return 2 ** Math.floor(Math.log2(Math.min(tuning.flowsPerQueue, forVectors, forState)));
}

function followingHop({ next }: DraftHop, hops: DraftHop[]): DraftHop | undefined {
  return next && 'hop' in next ? hops[next.hop] : undefined;
}

/**
 * An ordered queue restores the order only of events that are forwarded whole. So packets enter a hop that is not atomic
 * already sorted into the buckets of the atomic hop that follows, and only the workers' atomic hops split vectors.
 */
function assignBuckets(device: DevicePlan, hops: DraftHop[]): void {
  for (const hop of hops.toReversed()) {
    const following = followingHop(hop, hops);
    if (hop.schedule === 'atomic' && !hop.threads) {
      hop.buckets = bucketCount(device, hop);
    } else if (following) {
      hop.flowKey = following.flowKey;
      hop.buckets = following.buckets;
    }
    for (const stage of hop.stages) if (stage.state) stage.shards = hop.buckets;
  }
}

function slotsOf(hops: DraftHop[], index: number): Slot[] {
  const { stages = [], completes } = hops[index] ?? {};
  const running = completes === undefined ? stages : (hops[index - 1]?.stages.slice(-1) ?? []);
  return running.map((stage) => ({
    stage: stage.name,
    completes: completes !== undefined,
    changesFlow: stage.changesFlow === true && hops[index + 1]?.completes !== stage.name,
  }));
}

function timerPeriod({ stages }: DraftHop): number {
  const periods = stages.flatMap(({ state }) => (state?.per === 'flow' ? (state.expireEveryMs ?? []) : []));
  return periods.length > 0 ? Math.min(...periods) : 0;
}

function splitsVectors(hop: DraftHop, slots: Slot[], following?: DraftHop): boolean {
  if (!following || following.buckets === 1) return false;
  const changesFlow = slots.some((slot) => slot.changesFlow);
  return changesFlow || following.flowKey !== hop.flowKey || following.buckets > hop.buckets;
}

/** `stageless` describes the one hop of a Pipeline that has no stages. */
export function planHops(
  device: DevicePlan,
  stages: PlacedStage[],
  stageless: { priority: number; egress?: string },
): UnnumberedHop[] {
  const hops = hopsOfGroups(device, fuse(device, stages));
  if (hops.length === 0 && stageless.egress !== undefined) {
    hops.push({
      schedule: 'atomic',
      flowKey: 'fiveTuple',
      buckets: 1,
      priority: stageless.priority,
      workers: allWorkers(device),
      singleLink: false,
      stages: [],
      next: { interface: stageless.egress },
      notes: ['every Pipeline goes through the scheduler once'],
    });
  }
  assignBuckets(device, hops);
  return hops.map((hop, index) => {
    const slots = slotsOf(hops, index);
    return {
      ...hop,
      slots,
      timerMs: timerPeriod(hop),
      splitsVectors: splitsVectors(hop, slots, followingHop(hop, hops)),
    };
  });
}
