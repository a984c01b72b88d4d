import type { PlacedStage } from './placement.ts';
import type { DevicePlan } from './plan.ts';
import { edgesOf } from './stage-order.ts';

/** Stages that share a hop, and why they are not fused with the previous hop. */
export interface FusedGroup {
  stages: PlacedStage[];
  last: PlacedStage;
  notes: string[];
}

function whyNotFused(device: DevicePlan, before: PlacedStage, stage: PlacedStage): string | undefined {
  const isolated = [stage, before].find(({ spec }) => spec.isolate);
  const threaded = [stage, before].find(({ compiled }) => compiled.threads);
  const [wasAtomic, isAtomic] = [before, stage].map(({ schedule }) => schedule === 'atomic');
  if (!device.tuning.fuse) return 'tuning.fuse is off';
  if (isolated) return `${isolated.spec.name} is isolated`;
  if (threaded) return `${threaded.spec.name} runs on threads of its own`;
  if (before.compiled.completes) return `${before.spec.name} completes asynchronously`;
  if (stage.priority !== before.priority) return 'their priorities differ';
  if (stage.workers.join() !== before.workers.join()) return 'their workers differ';
  if (wasAtomic !== isAtomic)
    return `fusing would make ${(isAtomic ? before : stage).spec.name} atomic, so one flow could use only one worker`;
  if (before.compiled.changesFlow && stage.workers.length > 1) return `${before.spec.name} changes packets' flows`;
  if (before.compiled.buffers && stage.workers.length > 1) return `${before.spec.name} may emit packets of any flow`;
  if (isAtomic && stage.flowKey !== before.flowKey) return 'their flow keys differ';
  return undefined;
}

/** Keeps the order of `stages`, so each group comes after all the groups that lead to it. */
export function fuse(device: DevicePlan, stages: PlacedStage[]): FusedGroup[] {
  const edges = stages.flatMap(edgesOf);
  const groups: FusedGroup[] = [];
  for (const stage of stages) {
    const incoming = edges.filter((edge) => 'stage' in edge && edge.stage === stage.index);
    const preceding = groups.find(({ last }) => last.next && incoming.includes(last.next));
    const why =
      preceding && (incoming.length > 1 ? 'it has more than one input' : whyNotFused(device, preceding.last, stage));
    if (preceding && why === undefined) {
      preceding.stages.push(stage);
      preceding.last = stage;
    } else {
      const notes = preceding ? [`${stage.spec.name} is not fused with ${preceding.last.spec.name}: ${why ?? ''}`] : [];
      groups.push({ stages: [stage], last: stage, notes });
    }
  }
  return groups;
}
