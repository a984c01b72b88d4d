import { randomUUID } from 'node:crypto';
import type { AcceptedPipeline } from '../../model/accepted-specs.ts';
import { checkPipeline, planDevice, planPipelines } from '../../dataplane/plan/index.ts';
import type { DevicePlan, NamedPipeline, Plan, Refusal } from '../../dataplane/plan/plan.ts';
import { checkPodSettings } from '../../model/admission/device.ts';
import { checkSize } from '../../model/admission/pipelines.ts';
import { InputError } from '../input-error.ts';
import type { DeviceGroup } from './devices.ts';
import { describeProblem, refusalOf, refuseIfAny } from './problems.ts';
import type { Resource } from './resources.ts';

function describeAll({ locate }: Resource, refusals: Refusal[]): string[] {
  return refusals.map((refusal) => describeProblem(locate, refusal));
}

function named({ metadata, spec }: Resource<'Pipeline'>): NamedPipeline {
  return { name: metadata.name, spec };
}

/** Admits Pipelines one by one as the operator does, so that of two in conflict the younger is refused. */
function pipelineProblems(device: DevicePlan, pipelines: Resource<'Pipeline'>[]): string[] {
  const admitted: NamedPipeline[] = [];
  return pipelines.flatMap((pipeline) => {
    const refusals = checkPipeline(device, admitted, named(pipeline));
    if (refusals.length === 0) admitted.push(named(pipeline));
    return describeAll(pipeline, refusals);
  });
}

/** The Pipelines for which an EventDevice's ConfigMap would have no room. A run without a cluster has no such limit. */
export function sizeProblems(pipelines: Resource<'Pipeline'>[]): string[] {
  const admitted: AcceptedPipeline[] = [];
  return pipelines.flatMap((pipeline) => {
    // The uid that the API server will add takes room too.
    const stored = { ...named(pipeline), uid: randomUUID(), generation: 1 };
    const problem = checkSize([...admitted, stored]);
    if (problem) return [describeProblem(pipeline.locate, { path: ['spec'], message: problem.message })];
    admitted.push(stored);
    return [];
  });
}

/** Throws an InputError that points at each field that the operator would refuse. */
export function admit({ device, pipelines }: DeviceGroup): Plan {
  const devicePlan = planDevice(device.metadata.name, device.spec);
  if (!devicePlan.ok) throw refusalOf(describeAll(device, devicePlan.refusals));
  const pod = checkPodSettings(device.spec, devicePlan.value);
  if (!pod.ok) throw refusalOf(describeAll(device, pod.refusals));
  const plan = planPipelines(devicePlan.value, pipelines.map(named));
  if (!plan.ok) throw refusalOf(pipelineProblems(devicePlan.value, pipelines));
  return plan.value;
}

/** Like `admit`, but tells of every device's problems at once, after those that are already known. */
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
