/** Decides whether a Pipeline's packets may bypass the scheduler, and stay on the worker that received them. */
import type { PlacedStage } from './placement.ts';
import type { DevicePlan, PipelinePlan } from './plan.ts';
import { receiversOf } from './rx-workers.ts';

/** These settings describe trips through the scheduler, so whoever sets one wants those trips. */
function whyDeviceSchedules({ tuning }: DevicePlan): string | undefined {
  if (!tuning.runToCompletion) return 'tuning.runToCompletion is off';
  if (tuning.rxAdapter === 'dpdk') return "DPDK's Rx adapter enqueues them";
  if (!tuning.fuse) return 'tuning.fuse is off';
  return tuning.vectors ? undefined : 'tuning.vectors is off';
}

function whyStageSchedules(device: DevicePlan, stage: PlacedStage, first: PlacedStage): string | undefined {
  const { spec, compiled, workers, priority, exits } = stage;
  if (compiled.threads) return `${spec.name} runs on threads of its own`;
  if (workers.length < device.workers) return `${spec.name} runs on only some of the workers`;
  if (spec.isolate) return `${spec.name} is isolated`;
  const changesPriority = priority !== first.priority || exits.some((edge) => edge.priority !== undefined);
  return changesPriority ? `${spec.name} changes the priority` : undefined;
}

export function planRunToCompletion(
  device: DevicePlan,
  ingress: string[],
  stages: PlacedStage[],
): Pick<PipelinePlan, 'whyScheduled' | 'hasOneTxQueue'> {
  // Such a stage sets an order among the packets of all Rx queues, which only one path to the wire can keep.
  const merging =
    receiversOf(device, ingress).length > 1
      ? stages.find(({ compiled }) => compiled.spreads === true || compiled.buffers !== undefined)
      : undefined;
  const reasons = [
    whyDeviceSchedules(device),
    ...stages.map((stage) => whyStageSchedules(device, stage, stages[0] ?? stage)),
    merging && `${merging.spec.name} puts the packets of several Rx queues in one order`,
  ];
  return { whyScheduled: reasons.find((reason) => reason !== undefined), hasOneTxQueue: merging !== undefined };
}
