import { MAX_SHARDS, MAX_VECTOR_BUCKETS } from '../abi/core.ts';
import { fuse, type FusedGroup } from './fusion.ts';
import { schedulerOf } from './kinds/index.ts';
import { allWorkers, type PlacedStage } from './placement.ts';
import type { DevicePlan, Edge, Hop, Slot, StagePlan } from './plan.ts';
import type { SpecEdge } from './stages.ts';

export type UnnumberedHop = Omit<Hop, 'queue'>;
/** A hop before the fields that depend on its neighbours are known. */
type DraftHop = Omit<UnnumberedHop, 'slots' | 'hasState' | 'timerMs' | 'splitsVectors'>;

/** More buckets balance the workers better, and fewer make longer vectors. */
const VECTOR_BUCKETS_PER_WORKER = 8;

function stagePlan({ spec, kind, compiled, exits }: PlacedStage, edgeOf: (edge: SpecEdge) => Edge): StagePlan {
  const { summary, settings, dropReasons = [], counters = [], tableBytes = 0, state, changesFlow } = compiled;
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
    copiesTo: compiled.copiesTo?.interface,
    buffers: compiled.buffers,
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

type ExtraHop = Pick<Hop, 'schedule' | 'notes' | 'spreads' | 'completes'>;

/** The hops with no stages that a group needs after its own. */
function extraHopsOf(device: DevicePlan, group: FusedGroup): ExtraHop[] {
  const { spec, compiled, next, workers } = group.last;
  const { name } = spec;
  const how = compiled.threads ? 'with the verdicts of its threads' : 'when the crypto device returns its packets';
  const completion: ExtraHop = { schedule: 'atomic', completes: name, notes: [`${name} finishes here, ${how}`] };
  if (compiled.spreads && workers.length > 1 && schedulerOf(device).schedules.includes('ordered'))
    return [{ schedule: 'ordered', spreads: name, notes: [`${name} continues here, on several workers`] }, completion];
  if (compiled.completes) return [completion];
  if (scheduleOf(group) !== 'ordered' || !next || 'stage' in next) return [];
  return [{ schedule: 'atomic', notes: ['packets are back in order only here, so this hop transmits them'] }];
}

function hopsOfGroups(device: DevicePlan, groups: FusedGroup[]): DraftHop[] {
  const starts = groups.flatMap((group) => [
    group.stages[0]?.index,
    ...extraHopsOf(device, group).map(() => undefined),
  ]);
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
    const extras = extraHopsOf(device, group);
    const ownThreads = compiled.threads ? { threads: compiled.threads, workers: [], singleLink: false } : {};
    const start = starts.indexOf(group.stages[0]?.index);
    return [{ ...hop, ...ownThreads }, ...extras.map((extra) => ({ ...hop, stages: [], ...extra }))].map(
      (each, index) => (index < extras.length ? { ...each, next: { hop: start + index + 1 } } : each),
    );
  });
}

function bucketCount({ tuning }: DevicePlan, { flowKey, workers, stages, completes }: DraftHop): number {
  // One worker holds every flow anyway, so packets need not be parsed or sorted for it.
  if (flowKey === 'fixed' || workers.length === 1) return 1;
  const forVectors = tuning.vectors
    ? Math.min(workers.length * VECTOR_BUCKETS_PER_WORKER, MAX_VECTOR_BUCKETS)
    : Infinity;
  const forState = completes !== undefined || stages.some(({ state }) => state) ? MAX_SHARDS : Infinity;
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

function slotsOf({ stages, spreads, completes }: DraftHop, hops: DraftHop[], placed: PlacedStage[]): Slot[] {
  const slot = (stage: string, step: Slot['step']): Slot => {
    const { changesFlow = false, completes: hasCompletion } = compiledOf(stage, placed) ?? {};
    return { stage, step, changesFlow: changesFlow && step === (hasCompletion ? 'complete' : 'process') };
  };
  if (spreads !== undefined) return [slot(spreads, 'spread')];
  if (completes !== undefined) return [slot(completes, 'complete')];
  return stages.flatMap(({ name }) => {
    const spreadsHere = compiledOf(name, placed)?.spreads && !hops.some((hop) => hop.spreads === name);
    return [slot(name, 'process'), ...(spreadsHere ? [slot(name, 'spread')] : [])];
  });
}

function compiledOf(stage: string, placed: PlacedStage[]): PlacedStage['compiled'] | undefined {
  return placed.find(({ spec }) => spec.name === stage)?.compiled;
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
      notes: ['a Pipeline with no stages still has one hop, which transmits'],
    });
  }
  assignBuckets(device, hops);
  return hops.map((hop) => {
    const slots = slotsOf(hop, hops, stages);
    return {
      ...hop,
      slots,
      hasState: slots.some(({ stage, step }) => step !== 'spread' && compiledOf(stage, stages)?.state !== undefined),
      timerMs: timerPeriod(hop),
      splitsVectors: splitsVectors(hop, slots, followingHop(hop, hops)),
    };
  });
}
