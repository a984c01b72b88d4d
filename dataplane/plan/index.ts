import { checkCapacity, allocateQueuesAndWindows } from './capacity.ts';
import { shapePipeline, type PipelineShape } from './pipeline.ts';
import type { DevicePlan, NamedPipeline, Outcome, PipelinePlan, Plan, Refusal } from './plan.ts';
import { planPorts } from './ports.ts';

export { planDevice } from './device.ts';
export { describeRefusal } from './refusal.ts';

function shapeAll(device: DevicePlan, pipelines: NamedPipeline[]): Outcome<PipelineShape>[] {
  return pipelines.map((pipeline, index) => shapePipeline(device, pipeline, pipelines.toSpliced(index, 1)));
}

function accepted(outcomes: Outcome<PipelineShape>[]): PipelineShape[] {
  return outcomes.flatMap((outcome) => (outcome.ok ? [outcome.value] : []));
}

function planSources({ interfaces, interfaceTraits }: DevicePlan, pipelines: PipelinePlan[]): string[] {
  const used = new Set(pipelines.flatMap(({ ingress }) => ingress.map((entry) => entry.interface)));
  return interfaces.map(({ name }) => name).filter((name) => used.has(name) || interfaceTraits[name]?.isLive);
}

/** Returns why `candidate` cannot join `others`, which are known to run together. The list is empty if it can. */
export function checkPipeline(device: DevicePlan, others: NamedPipeline[], candidate: NamedPipeline): Refusal[] {
  const shape = shapePipeline(device, candidate, others);
  if (!shape.ok) return shape.refusals;
  const otherShapes = accepted(others.map((other) => shapePipeline(device, other, [])));
  return checkCapacity(device, [...otherShapes, shape.value]);
}

/** `pipelines` must be sorted with the oldest first. */
export function planPipelines(device: DevicePlan, pipelines: NamedPipeline[]): Outcome<Plan> {
  const outcomes = shapeAll(device, pipelines);
  const shapes = accepted(outcomes);
  const refusals = [
    ...outcomes.flatMap((outcome) => (outcome.ok ? [] : outcome.refusals)),
    ...checkCapacity(device, shapes),
  ];
  if (refusals.length > 0) return { ok: false, refusals };

  const planned = allocateQueuesAndWindows(device, shapes);
  return {
    ok: true,
    value: { device, sources: planSources(device, planned), pipelines: planned, ports: planPorts(device, planned) },
  };
}
