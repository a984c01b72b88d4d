import type { Schedule } from '../../crds/stages.ts';
import { drivers } from './drivers.ts';
import type { DevicePlan, Hop } from './plan.ts';
import { allWorkers, type PlacedStage } from './stages.ts';

export type UnnumberedHop = Omit<Hop, 'queue'>;

/** More buckets balance the workers better, and fewer make longer vectors. */
const VECTOR_BUCKETS_PER_WORKER = 8;
const MAX_VECTOR_BUCKETS = 256;

/** The schedule that keeps a stage's promise here, and why, if it is a stronger one. */
function keptSchedule(device: DevicePlan, { plan, workers }: PlacedStage): { schedule: Schedule; why?: string } {
  const { title, schedules } = drivers[device.driver];
  if (plan.schedule === 'atomic') return { schedule: 'atomic' };
  if (!schedules.includes(plan.schedule)) return { schedule: 'atomic', why: `${title} has no ${plan.schedule} queues` };
  if (workers.length === 1) return { schedule: 'atomic', why: 'one worker runs it' };
  return { schedule: plan.schedule };
}

function whyNotFused(device: DevicePlan, before: PlacedStage, stage: PlacedStage): string | undefined {
  const isolated = [stage, before].find(({ isolate }) => isolate);
  const [wasAtomic, isAtomic] = [before, stage].map((each) => keptSchedule(device, each).schedule === 'atomic');
  if (!device.tuning.fuse) return 'tuning.fuse is off';
  if (isolated) return `${isolated.plan.name} is isolated`;
  if (stage.priority !== before.priority) return 'their priorities differ';
  if (stage.workers.join() !== before.workers.join()) return 'their workers differ';
  if (wasAtomic !== isAtomic)
    return `${(isAtomic ? before : stage).plan.name} could no longer spread a flow over workers`;
  if (isAtomic && stage.flowKey !== before.flowKey) return 'their flow keys differ';
  return undefined;
}

function fuse(device: DevicePlan, stages: PlacedStage[]): UnnumberedHop[] {
  const hops: UnnumberedHop[] = [];
  stages.forEach((stage, index) => {
    const { flowKey, priority, workers, singleLink, plan } = stage;
    const { schedule } = keptSchedule(device, stage);
    const before = stages[index - 1];
    const why = before && whyNotFused(device, before, stage);
    const open = hops.at(-1);
    if (open && why === undefined) {
      open.stages.push(plan);
      open.flowKey = flowKey;
      if (schedule === 'ordered') open.schedule = schedule;
      return;
    }
    const notes = before ? [`${plan.name} is not fused with ${before.plan.name}: ${why ?? ''}`] : [];
    hops.push({ schedule, flowKey, buckets: 1, priority, workers, singleLink, stages: [plan], notes });
  });
  return hops;
}

function noteStrongerPromises(device: DevicePlan, hop: UnnumberedHop, stages: PlacedStage[]): void {
  for (const stage of stages) {
    if (!hop.stages.includes(stage.plan) || stage.plan.schedule === hop.schedule) continue;
    const why = keptSchedule(device, stage).why ?? 'it is fused with an ordered stage';
    hop.notes.push(`${stage.plan.name} asks for ${stage.plan.schedule} and gets ${hop.schedule}: ${why}`);
  }
}

function bucketCount({ tuning }: DevicePlan, { flowKey, workers }: UnnumberedHop): number {
  // One worker holds every flow anyway, so packets need not be parsed or sorted for it.
  if (flowKey === 'fixed' || workers.length === 1) return 1;
  const forVectors = Math.min(workers.length * VECTOR_BUCKETS_PER_WORKER, MAX_VECTOR_BUCKETS);
  return 2 ** Math.floor(Math.log2(Math.min(tuning.flowsPerQueue, tuning.vectors ? forVectors : Infinity)));
}

/**
 * An ordered queue puts back in order only what is forwarded whole. So packets enter any hop that is not atomic
 * already sorted for the atomic hop that follows, and only atomic hops ever split a vector.
 */
function assignBuckets(device: DevicePlan, hops: UnnumberedHop[]): void {
  let following: UnnumberedHop | undefined;
  for (const hop of hops.toReversed()) {
    if (hop.schedule === 'atomic') {
      hop.buckets = bucketCount(device, hop);
      following = hop;
    } else if (following) {
      hop.flowKey = following.flowKey;
      hop.buckets = following.buckets;
    }
  }
}

/** `priority` is that of the one hop of a Pipeline with no stages. */
export function planHops(device: DevicePlan, stages: PlacedStage[], priority: number): UnnumberedHop[] {
  const hops = fuse(device, stages);
  for (const hop of hops) noteStrongerPromises(device, hop, stages);

  const last = hops.at(-1);
  const egressHop = { schedule: 'atomic' as const, buckets: 1, singleLink: false, stages: [] };
  if (!last) {
    const notes = ['every Pipeline goes through the scheduler once'];
    hops.push({ ...egressHop, flowKey: 'fiveTuple', priority, workers: allWorkers(device), notes });
  } else if (last.schedule === 'ordered') {
    hops.push({ ...last, ...egressHop, notes: ['packets are back in order only here, so this hop transmits them'] });
  }
  assignBuckets(device, hops);
  return hops;
}
