import { randomUUID } from 'node:crypto';
import type { AcceptedPipeline } from '../../model/accepted-specs.ts';
import { checkPipeline, planDevice, planPipelines } from '../../dataplane/plan/index.ts';
import type { DevicePlan, NamedPipeline, Plan, Refusal } from '../../dataplane/plan/plan.ts';
import { checkPodSettings } from '../../model/admission/device.ts';
import { checkSize } from '../../model/admission/pipelines.ts';
import { InputError } from '../input-error.ts';
import type { DeviceGroup } from './devices.ts';
import { describeProblem, errorForProblems, refuseIfAny } from './problems.ts';
import type { Resource } from './resources.ts';

function describeAll({ locate }: Resource, refusals: Refusal[]): string[] {
  return refusals.map((refusal) => describeProblem(locate, refusal));
}

function named({ metadata, spec }: Resource<'Pipeline'>): NamedPipeline {
  return { name: metadata.name, spec };
}

/** Admits Pipelines oldest first, as the operator does, so that the newer of two in conflict is rejected. */
function pipelineProblems(device: DevicePlan, pipelines: Resource<'Pipeline'>[]): string[] {
  const admitted: NamedPipeline[] = [];
  return pipelines.flatMap((pipeline) => {
    const refusals = checkPipeline(device, admitted, named(pipeline));
    if (refusals.length === 0) admitted.push(named(pipeline));
    return describeAll(pipeline, refusals);
  });
}

/** Reports the Pipelines that would not fit in the EventDevice's ConfigMap. `evpipe run` has no such limit. */
export function sizeProblems(pipelines: Resource<'Pipeline'>[]): string[] {
  const admitted: AcceptedPipeline[] = [];
  return pipelines.flatMap((pipeline) => {
    // The uid that the API server will assign also counts towards the size.
    const stored = { ...named(pipeline), uid: randomUUID(), generation: 1 };
    const problem = checkSize([...admitted, stored]);
    if (problem) return [describeProblem(pipeline.locate, { path: ['spec'], message: problem.message })];
    admitted.push(stored);
    return [];
  });
}

/** Returns the plan, or throws an InputError that points to each field that the operator would reject. */
export function admit({ device, pipelines }: DeviceGroup): Plan {
  const devicePlan = planDevice(device.metadata.name, device.spec);
  if (!devicePlan.ok) throw errorForProblems(describeAll(device, devicePlan.refusals));
  const pod = checkPodSettings(device.spec, devicePlan.value);
  if (!pod.ok) throw errorForProblems(describeAll(device, pod.refusals));
  const plan = planPipelines(devicePlan.value, pipelines.map(named));
  if (!plan.ok) throw errorForProblems(pipelineProblems(devicePlan.value, pipelines));
  return plan.value;
}

/** Calls `admit` for each group, and reports all their problems together, after `knownProblems`. */
export function admitAll(groups: DeviceGroup[], knownProblems: string[]): Plan[] {
  const problems = [...knownProblems];
  const plans = groups.flatMap((group) => {
    try {
      return [admit(group)];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(...error.lines);
      return [];
    }
  });
  refuseIfAny(problems);
  return plans;
}
