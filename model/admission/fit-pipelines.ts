import { admitUntilStable } from '../../dataplane/plan/admit-until-stable.ts';
import { checkPipeline, describeRefusal, planDevice, planPipelines } from '../../dataplane/plan/index.ts';
import type { Plan } from '../../dataplane/plan/plan.ts';
import type { AcceptedPipeline, PinnedDevice } from '../accepted-specs.ts';

interface Fit {
  pipelines: AcceptedPipeline[];
  /** The plan of these Pipelines, if checking them produced it. */
  plan?: Plan;
  /** Why these are not the wanted Pipelines. Absent if they are. */
  error?: string;
}

/**
 * Returns as much of `wanted` as `device` can run. During a rollout, a pod gets Pipelines that were accepted for other
 * device settings than its own. A Pipeline that does not fit keeps its version in `running`, so its traffic goes on and
 * edits of the other Pipelines still apply.
 */
export function fitPipelines(device: PinnedDevice, wanted: AcceptedPipeline[], running: AcceptedPipeline[]): Fit {
  const devicePlan = planDevice(device.name, device.spec);
  if (!devicePlan.ok) return { pipelines: wanted };
  const plan = planPipelines(devicePlan.value, wanted);
  if (plan.ok) return { pipelines: wanted, plan: plan.value };

  let admitted = running.filter(({ name, uid }) => wanted.some((each) => each.name === name && each.uid === uid));
  const candidates = wanted.filter((pipeline) => !admitted.includes(pipeline));
  const refused = admitUntilStable(candidates, (pipeline) => {
    const others = admitted.filter(({ name }) => name !== pipeline.name);
    const [refusal] = checkPipeline(devicePlan.value, others, pipeline);
    if (!refusal) admitted = [...others, pipeline];
    return refusal && `Pipeline "${pipeline.name}" does not fit this pod: ${describeRefusal(refusal)}`;
  });
  const pipelines = wanted.flatMap(({ name }) => admitted.find((each) => each.name === name) ?? []);
  return { pipelines, error: [...refused.values()].join('; ') || undefined };
}
