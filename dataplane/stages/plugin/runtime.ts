import { readFileSync, statSync } from 'node:fs';
import type { StageSettings } from '../../../crds/stages.ts';
import type { ControlTask, NativeConfig, RunningStage, StageRuntime } from '../../agent/kinds/stage-runtime.ts';
import { isInC, pathOf, threadCount } from './plan.ts';
import { sharedObjectConfig } from './shared-object.ts';

type Settings = StageSettings<'plugin'>;

/** Not a method of the export below, where tsc would leave the import's `.ts` as it is. */
async function load(settings: Settings, stage: RunningStage): Promise<NativeConfig & { task?: ControlTask }> {
  const path = pathOf(settings, stage.device);
  const ways = new Map(settings.ways?.map(({ name }, index) => [name, stage.compiled.readUInt8(index)]));
  const given = { config: settings.config, ways };
  if (isInC(path)) return sharedObjectConfig(stage.loadSharedObject(), given);
  // Imported late, because that module binds functions of libevpipe, and only TypeScript stages need it.
  const { Script } = await import('./script.ts');
  return Script.load(path, given, threadCount({ device: stage.device, stage: stage.spec }), stage);
}

export default {
  fileOf: pathOf,
  readFiles(settings, device) {
    const path = pathOf(settings, device);
    // Reading a pipe or a device might never end.
    if (statSync(path, { throwIfNoEntry: false })?.isFile()) return readFileSync(path);
    const mend = isInC(path) ? 'build it, or mend' : 'mend';
    throw new Error(`there is no such file: ${mend} plug-in "${settings.name}" in the EventDevice`);
  },
  load,
} satisfies StageRuntime<Settings>;
