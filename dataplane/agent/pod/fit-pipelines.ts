import type { AcceptedPipeline, PinnedDevice } from '../../../model/accepted-specs.ts';
import { checkPipeline, describeRefusal, planDevice, planPipelines } from '../../plan/index.ts';
import { admitUntilStable } from '../../plan/admit-until-stable.ts';

interface Fit {
  pipelines: AcceptedPipeline[];
  /** Why these are not the wanted ones. Absent if they are. */
  shortfall?: string;
}

/**
 * As much of `wanted` as `device` can run, for Pipelines that were accepted for other settings than a pod's. One that
 * does not fit stays as it is in `running`, so it holds up neither its own traffic nor edits of the others.
 */
export function fitPipelines(device: PinnedDevice, wanted: AcceptedPipeline[], running: AcceptedPipeline[]): Fit {
  const plan = planDevice(device.name, device.spec);
  if (!plan.ok || planPipelines(plan.value, wanted).ok) return { pipelines: wanted };

  let seated = running.filter(({ name, uid }) => wanted.some((each) => each.name === name && each.uid === uid));
  const waiting = wanted.filter((pipeline) => !seated.includes(pipeline));
  const refused = admitUntilStable(waiting, (pipeline) => {
    const others = seated.filter(({ name }) => name !== pipeline.name);
    const [refusal] = checkPipeline(plan.value, others, pipeline);
    if (!refusal) seated = [...others, pipeline];
    return refusal && `Pipeline "${pipeline.name}" does not fit this pod: ${describeRefusal(refusal)}`;
  });
  const pipelines = wanted.flatMap(({ name }) => seated.find((each) => each.name === name) ?? []);
  return { pipelines, shortfall: [...refused.values()].join('; ') || undefined };
}
