import type { FlowKey, Schedule } from '../../crds/stages.ts';
import { driversThat, schedulerOf } from './kinds/index.ts';
import type { DevicePlan, Outcome, Refusal } from './plan.ts';
import { refusal, unless } from './refusal.ts';
import { edgesOf } from './stage-order.ts';
import type { CompiledStage } from './stages.ts';

/** A stage with everything that decides which hop it runs in. */
export interface PlacedStage extends CompiledStage {
  /** The schedule that the stage gets, and the reason if that is stricter than the spec's. */
  schedule: Schedule;
  whyStricter?: string;
  flowKey: FlowKey;
  priority: number;
  workers: number[];
}

export function allWorkers(device: DevicePlan): number[] {
  return Array.from({ length: device.workers }, (_, worker) => worker);
}

function checkWorkers(device: DevicePlan, { spec: { workers = [] }, index }: CompiledStage): Refusal[] {
  const path = ['stages', index, 'workers'];
  const { title, hasPorts } = schedulerOf(device);
  const missing = workers.find((worker) => worker >= device.workers);
  if (missing !== undefined) {
    const message = `there is no worker ${missing}: EventDevice "${device.name}" has ${device.workers}, counted from 0`;
    return [refusal('InvalidSpec', path, message)];
  }
  if (!hasPorts && workers.length > 0 && workers.length < device.workers) {
    const message = `${title} cannot tie a stage to some of the workers: remove workers, or use ${driversThat((kind) => kind.hasPorts)}`;
    return [refusal('DriverLimit', path, message)];
  }
  return [];
}

function checkState({ spec, index, kind, compiled: { state } }: CompiledStage): Refusal[] {
  if (state && spec.schedule !== 'atomic') {
    const message = `${kind} keeps state that only one worker at a time may touch: set schedule: atomic, or omit schedule`;
    return [refusal('InvalidSpec', ['stages', index, 'schedule'], message)];
  }
  if (state?.per === 'flow' && state.flowKeys?.includes(spec.flowKey) === false) {
    const message = `with this flowKey, two workers could update ${kind}'s state for the same flow: use ${state.flowKeys.join(' or ')}`;
    return [refusal('InvalidSpec', ['stages', index, 'flowKey'], message)];
  }
  return [];
}

/** Without queue priorities, a Pipeline has a single priority, which is applied when packets are admitted. */
function checkPriorities(device: DevicePlan, stages: CompiledStage[], priority: number): Refusal[] {
  const { title, hasQueuePriorities } = schedulerOf(device);
  const differing = stages.find(({ spec }) => (spec.priority ?? priority) !== priority);
  if (hasQueuePriorities || !differing) return [];
  const message = `${title} has no queue priorities, so a stage cannot differ from its ingress (${priority}): set the priority there, or use ${driversThat((kind) => kind.hasQueuePriorities)}`;
  return [refusal('DriverLimit', ['stages', differing.index, 'priority'], message)];
}

function whyAtomic(
  device: DevicePlan,
  { spec, exits, compiled }: CompiledStage,
  workers: number[],
): string | undefined {
  const { title, schedules } = schedulerOf(device);
  if (spec.schedule === 'atomic') return undefined;
  if (!schedules.includes(spec.schedule)) return `${title} has no ${spec.schedule} queues`;
  if (workers.length === 1) return 'one worker runs it';
  if (compiled.threads) return 'each of its threads keeps whole flows';
  // The last two cases split vectors, and only an atomic hop can split a vector and keep its packets in order.
  if (exits.length > 0) return 'it has more than one output';
  return compiled.changesFlow ? "it changes packets' flows" : undefined;
}

/** `stages` are in the order of `orderStages`. `priority` is that of the packets that enter. */
export function placeStages(device: DevicePlan, stages: CompiledStage[], priority: number): Outcome<PlacedStage[]> {
  /** By stage index: the priority of the most urgent packets that reach the stage. */
  const reaching = new Map<number, number>();
  const placed = stages.map((stage): PlacedStage => {
    const { spec, index, compiled } = stage;
    const inherited = reaching.get(index) ?? priority;
    for (const edge of edgesOf(stage)) {
      if ('stage' in edge)
        reaching.set(edge.stage, Math.min(edge.priority ?? inherited, reaching.get(edge.stage) ?? 255));
    }
    const workers = spec.workers?.toSorted((a, b) => a - b) ?? allWorkers(device);
    const whyStricter = whyAtomic(device, stage, workers);
    return {
      ...stage,
      schedule: whyStricter === undefined ? spec.schedule : 'atomic',
      whyStricter,
      flowKey: compiled.state?.per === 'stage' ? 'fixed' : spec.flowKey,
      priority: spec.priority ?? inherited,
      workers,
    };
  });
  const refusals = stages.flatMap((stage) => [...checkWorkers(device, stage), ...checkState(stage)]);
  return unless([...refusals, ...checkPriorities(device, stages, priority)], placed);
}
