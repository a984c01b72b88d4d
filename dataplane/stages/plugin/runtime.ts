import { readFileSync, statSync } from 'node:fs';
import type { StageSettings } from '../../../crds/stages.ts';
import type { ControlTask, NativeConfig, RunningStage, StageRuntime } from '../../agent/kinds/stage-runtime.ts';
import { isSharedObject, pathOf, threadCount } from './plan.ts';
import { sharedObjectConfig } from './shared-object.ts';

type Settings = StageSettings<'plugin'>;

/** This is not a method of the export below, because tsc would not rewrite the import's `.ts` extension there. */
async function load(settings: Settings, stage: RunningStage): Promise<NativeConfig & { task?: ControlTask }> {
  const path = pathOf(settings, stage.device);
  const ways = new Map(settings.ways?.map(({ name }, index) => [name, stage.compiled.readUInt8(index)]));
  const spec = { config: settings.config, ways };
  if (isSharedObject(path)) return sharedObjectConfig(stage.loadSharedObject(), spec);
  // The import is deferred, because only TypeScript stages need that module and its dependencies.
  const { Script } = await import('./script.ts');
  return Script.load(path, spec, threadCount({ device: stage.device, stage: stage.spec }), stage);
}

export default {
  fileOf: pathOf,
  readFiles(settings, device) {
    const path = pathOf(settings, device);
    // Reading a pipe or a device might never end.
    if (statSync(path, { throwIfNoEntry: false })?.isFile()) return readFileSync(path);
    const fix = isSharedObject(path) ? 'build it, or correct' : 'correct';
    throw new Error(`there is no such file: ${fix} the path of plug-in "${settings.name}" in the EventDevice`);
  },
  load,
} satisfies StageRuntime<Settings>;
