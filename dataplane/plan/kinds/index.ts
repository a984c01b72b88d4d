/** Finds the planning half of each stage, interface and scheduler kind. */
import { schedulerKinds, type Driver } from '../../../crds/event-device.ts';
import { chosen } from '../../../crds/fields.ts';
import { interfaceKinds, type InterfaceSpec } from '../../../crds/interfaces.ts';
import { stageKinds, type StageSpec } from '../../../crds/stages.ts';
import type { InterfaceTraits } from '../interface-traits.ts';
import type { InterfaceKind } from './interface-kind.ts';
import { loadKinds } from './load.ts';
import type { SchedulerKind } from './scheduler-kind.ts';
import type { StageKind } from './stage-kind.ts';

const [findStage, findInterface, findScheduler] = await Promise.all([
  loadKinds<StageKind<unknown>>('stages', Object.keys(stageKinds), 'plan'),
  loadKinds<InterfaceKind<unknown>>('interfaces', Object.keys(interfaceKinds), 'plan'),
  loadKinds<SchedulerKind>('schedulers', schedulerKinds, 'plan'),
]);

/** The kind that a spec chooses, with the settings that the spec gives it. */
interface ChosenKind<Kind> {
  name: string;
  kind: Kind;
  settings: unknown;
}

export function stageKindOf(stage: StageSpec): ChosenKind<StageKind<unknown>> {
  const { kind: name, settings } = chosen(stageKinds, stage);
  return { name, kind: findStage(name), settings };
}

export function interfaceKindOf(spec: InterfaceSpec): ChosenKind<InterfaceKind<unknown>> {
  const { kind: name, settings } = chosen(interfaceKinds, spec);
  return { name, kind: findInterface(name), settings };
}

/** `workers` matters only to the queues, and to the memory that they take. */
export function traitsOf(spec: InterfaceSpec, workers = 1): InterfaceTraits {
  const { kind, settings } = interfaceKindOf(spec);
  const { queues, rxRingSize, txRingSize } = spec;
  return kind.traits(settings, { workers, queues, rxRingSize, txRingSize });
}

export function schedulerOf({ driver }: { driver: Driver }): SchedulerKind {
  return findScheduler(driver);
}

/** Words for a message that suggests other schedulers, such as "driver: sw or dsw". */
export function driversThat(qualifies: (kind: SchedulerKind) => boolean): string {
  return `driver: ${schedulerKinds.filter((driver) => qualifies(findScheduler(driver))).join(' or ')}`;
}
