import type { FlowKey, Schedule } from '../../crds/stages.ts';
import { drivers } from './drivers.ts';
import type { DevicePlan, Outcome, Refusal } from './plan.ts';
import { refusal, unless } from './refusal.ts';
import { edgesOf } from './route.ts';
import type { CompiledStage } from './stages.ts';

/** A stage with all that decides which hop it runs in. */
export interface PlacedStage extends CompiledStage {
  /** The one that keeps its promise here, and why, if that is a stronger one. */
  schedule: Schedule;
  whyStronger?: string;
  flowKey: FlowKey;
  priority: number;
  workers: number[];
}

export function allWorkers(device: DevicePlan): number[] {
  return Array.from({ length: device.workers }, (_, worker) => worker);
}

function checkWorkers(device: DevicePlan, { spec: { workers = [] }, index }: CompiledStage): Refusal[] {
  const path = ['stages', index, 'workers'];
  const { title, hasPorts } = drivers[device.driver];
  const missing = workers.find((worker) => worker >= device.workers);
  if (missing !== undefined) {
    const message = `there is no worker ${missing}: EventDevice "${device.name}" has ${device.workers}, counted from 0`;
    return [refusal('InvalidSpec', path, message)];
  }
  if (!hasPorts && workers.length > 0 && workers.length < device.workers) {
    const message = `${title} cannot tie a stage to some of the workers: remove workers, or use driver sw or dsw`;
    return [refusal('DriverLimit', path, message)];
  }
  return [];
}

function checkState({ spec, index, kind, compiled: { state } }: CompiledStage): Refusal[] {
  if (state && spec.schedule !== 'atomic') {
    const message = `${kind} keeps state that only one worker at a time may touch: use atomic, or remove it`;
    return [refusal('InvalidSpec', ['stages', index, 'schedule'], message)];
  }
  if (state?.per === 'flow' && state.flowKeys?.includes(spec.flowKey) === false) {
    const message = `two workers could then hold one of the flows that ${kind} keeps state for: use ${state.flowKeys.join(' or ')}`;
    return [refusal('InvalidSpec', ['stages', index, 'flowKey'], message)];
  }
  return [];
}

/** Without queue priorities a Pipeline has one priority, which its intake keeps. */
function checkPriorities(device: DevicePlan, stages: CompiledStage[], priority: number): Refusal[] {
  const { title, hasQueuePriorities } = drivers[device.driver];
  const odd = stages.find(({ spec }) => (spec.priority ?? priority) !== priority);
  if (hasQueuePriorities || !odd) return [];
  const message = `${title} has no queue priorities, so a stage cannot differ from its ingress (${priority}): set the priority there, or use driver: sw`;
  return [refusal('DriverLimit', ['stages', odd.index, 'priority'], message)];
}

function whyAtomic(
  device: DevicePlan,
  { spec, exits, compiled }: CompiledStage,
  workers: number[],
): string | undefined {
  const { title, schedules } = drivers[device.driver];
  if (spec.schedule === 'atomic') return undefined;
  if (!schedules.includes(spec.schedule)) return `${title} has no ${spec.schedule} queues`;
  if (workers.length === 1) return 'one worker runs it';
  if (compiled.threads) return 'each of its threads keeps whole flows';
  // Both split vectors, which only an atomic hop can do and keep order.
  if (exits.length > 0) return 'it sends packets different ways';
  return compiled.changesFlow ? "it changes packets' flows" : undefined;
}

/** `stages` are in the order of `orderStages`. `priority` is that of the packets that enter. */
export function placeStages(device: DevicePlan, stages: CompiledStage[], priority: number): Outcome<PlacedStage[]> {
  /** By stage: that of the most urgent packets that reach it. */
  const reaching = new Map<number, number>();
  const placed = stages.map((stage): PlacedStage => {
    const { spec, index, compiled } = stage;
    const inherited = reaching.get(index) ?? priority;
    for (const edge of edgesOf(stage)) {
      if ('stage' in edge)
        reaching.set(edge.stage, Math.min(edge.priority ?? inherited, reaching.get(edge.stage) ?? 255));
    }
    const workers = spec.workers?.toSorted((a, b) => a - b) ?? allWorkers(device);
    const whyStronger = whyAtomic(device, stage, workers);
    return {
      ...stage,
      schedule: whyStronger === undefined ? spec.schedule : 'atomic',
      whyStronger,
      flowKey: compiled.state?.per === 'stage' ? 'fixed' : spec.flowKey,
      priority: spec.priority ?? inherited,
      workers,
    };
  });
  const refusals = stages.flatMap((stage) => [...checkWorkers(device, stage), ...checkState(stage)]);
  return unless([...refusals, ...checkPriorities(device, stages, priority)], placed);
}
