/** Finds the run-time half of each stage, interface and scheduler kind. */
import { schedulerKinds, type Driver } from '../../../crds/event-device.ts';
import { chosen } from '../../../crds/fields.ts';
import { interfaceKinds, type InterfaceSpec } from '../../../crds/interfaces.ts';
import { stageKinds, type StageSpec } from '../../../crds/stages.ts';
import { loadKinds } from '../../plan/kinds/load.ts';
import type { InterfaceRuntime } from './interface-runtime.ts';
import type { SchedulerRuntime } from './scheduler-runtime.ts';
import type { StageRuntime } from './stage-runtime.ts';

const [findStage, findInterface, findScheduler] = await Promise.all([
  loadKinds<StageRuntime<unknown>>('stages', Object.keys(stageKinds), 'runtime', {}),
  loadKinds<InterfaceRuntime<unknown>>('interfaces', Object.keys(interfaceKinds), 'runtime', {}),
  loadKinds<SchedulerRuntime>('schedulers', schedulerKinds, 'runtime', {}),
]);

/** The run-time half of the kind that a spec chooses, with the settings that the spec gives it. */
interface ChosenRuntime<Runtime> {
  kind: string;
  runtime: Runtime;
  settings: unknown;
}

export function stageRuntimeOf(stage: StageSpec): ChosenRuntime<StageRuntime<unknown>> {
  const { kind, settings } = chosen(stageKinds, stage);
  return { kind, runtime: findStage(kind), settings };
}

export function interfaceRuntimeOf(spec: InterfaceSpec): ChosenRuntime<InterfaceRuntime<unknown>> {
  const { kind, settings } = chosen(interfaceKinds, spec);
  return { kind, runtime: findInterface(kind), settings };
}

export function schedulerRuntimeOf({ driver }: { driver: Driver }): SchedulerRuntime {
  return findScheduler(driver);
}
