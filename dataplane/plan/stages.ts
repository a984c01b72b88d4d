import { chosen } from '../../crds/fields.ts';
import { stageKinds, type FlowKey, type StageSpec } from '../../crds/stages.ts';
import { kinds } from '../stages/index.ts';
import type { StageKind } from '../stages/kind.ts';
import { drivers } from './drivers.ts';
import type { DevicePlan, Outcome, Refusal, StagePlan } from './plan.ts';
import { refusal, unless } from './refusal.ts';
import type { Route } from './route.ts';

/** A stage with all that decides which hop it runs in. */
export interface PlacedStage {
  plan: StagePlan;
  cyclesPerPacket: number;
  flowKey: FlowKey;
  priority: number;
  workers: number[];
  /** The spec ties it to exactly one of several workers. */
  singleLink: boolean;
  isolate: boolean;
}

export function allWorkers(device: DevicePlan): number[] {
  return Array.from({ length: device.workers }, (_, worker) => worker);
}

function checkWorkers(device: DevicePlan, { workers = [] }: StageSpec, index: number): Refusal[] {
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

function placeStage(device: DevicePlan, stage: StageSpec, index: number, priority: number): Outcome<PlacedStage> {
  const { kind, settings } = chosen(stageKinds, stage);
  const implementation: StageKind<typeof settings> = kinds[kind];
  const lowered = implementation.lower(settings);
  if ('message' in lowered) {
    return { ok: false, refusals: [refusal(lowered.reason, ['stages', index, kind, lowered.field], lowered.message)] };
  }
  const workers = stage.workers?.toSorted((a, b) => a - b) ?? allWorkers(device);
  return unless(checkWorkers(device, stage, index), {
    plan: {
      name: stage.name,
      kind,
      summary: lowered.summary,
      schedule: stage.schedule,
      settings: lowered.settings.toString('base64'),
      dropReasons: implementation.dropReasons,
    },
    cyclesPerPacket: lowered.cyclesPerPacket,
    flowKey: stage.flowKey,
    priority: stage.priority ?? priority,
    workers,
    singleLink: workers.length === 1 && device.workers > 1,
    isolate: stage.isolate,
  });
}

/** Without queue priorities a Pipeline has one priority, which its intake keeps. */
function checkPriorities(device: DevicePlan, route: Route, priority: number): Refusal[] {
  const { title, hasQueuePriorities } = drivers[device.driver];
  const odd = route.stages.find(({ stage }) => (stage.priority ?? priority) !== priority);
  if (hasQueuePriorities || !odd) return [];
  const message = `${title} has no queue priorities, so a stage cannot differ from its ingress (${priority}): set the priority there, or use driver: sw`;
  return [refusal('DriverLimit', ['stages', odd.index, 'priority'], message)];
}

/** `priority` is that of stages that give none. */
export function placeStages(device: DevicePlan, route: Route, priority: number): Outcome<PlacedStage[]> {
  const outcomes = route.stages.map(({ stage, index }) => placeStage(device, stage, index, priority));
  return unless(
    [
      ...outcomes.flatMap((outcome) => (outcome.ok ? [] : outcome.refusals)),
      ...checkPriorities(device, route, priority),
    ],
    outcomes.flatMap((outcome) => (outcome.ok ? [outcome.value] : [])),
  );
}
