import { readFileSync, statSync } from 'node:fs';
import { pluginPath } from '../../../model/pod-files.ts';
import type { StageSettings } from '../../../crds/stages.ts';
import { MiB } from '../../../crds/units.ts';
import type { DevicePlan } from '../../plan/plan.ts';
import type { ControlTask, NativeConfig, CompiledSettings, StagePlanner, RunningStage, StageKind } from '../kind.ts';
import { sharedObjectConfig } from './shared-object.ts';

type Settings = StageSettings<'plugin'>;

const MAX_THREADS = 8;
/** What Node takes for a thread, before the module keeps anything. */
const BYTES_PER_THREAD = 16 * MiB;

/** Empty if the EventDevice has no such plug-in. */
function pathOf({ name }: Settings, { plugins = [] }: DevicePlan): string {
  const plugin = plugins.find((each) => each.name === name);
  return plugin ? pluginPath(plugin) : '';
}

const isInC = (path: string): boolean => path.endsWith('.so');

function threadCount({ device, stage }: Pick<StagePlanner, 'device' | 'stage'>): number {
  return stage.flowKey === 'fixed' ? 1 : Math.min(stage.workers?.length ?? device.workers, MAX_THREADS);
}

function compile(settings: Settings, planner: StagePlanner): CompiledSettings {
  const { device, stage } = planner;
  const path = pathOf(settings, device);
  if (!path) {
    const known = device.plugins?.map(({ name }) => name).join(', ');
    const mend = `add it to the device's plugins${known ? `, or use one of ${known}` : ''}`;
    planner.refuse(
      ['name'],
      `EventDevice "${device.name}" has no plug-in "${settings.name}": ${mend}`,
      'UnknownReference',
    );
  }
  const { name, ways = [], changesFlow } = settings;
  const inBoth = {
    settings: Buffer.from(ways.map((way, index) => planner.exitTo(['ways', index], way))),
    state: stage.schedule === 'atomic' ? ({ per: 'flow' } as const) : undefined,
    changesFlow,
  };
  if (isInC(path)) return { ...inBoth, summary: `${name}, in C`, cyclesPerPacket: 20 };
  const threads = threadCount(planner);
  return {
    ...inBoth,
    summary: `${name}, in TypeScript`,
    cyclesPerPacket: 150,
    tableBytes: threads * BYTES_PER_THREAD,
    completes: true,
    threads,
  };
}

/** Not a method of the export below, where tsc would leave the import's `.ts` as it is. */
async function load(settings: Settings, stage: RunningStage): Promise<NativeConfig & { task?: ControlTask }> {
  const path = pathOf(settings, stage.device);
  const ways = new Map(settings.ways?.map(({ name }, index) => [name, stage.compiled.readUInt8(index)]));
  const given = { config: settings.config, ways };
  if (isInC(path)) return sharedObjectConfig(stage.loadSharedObject(), given);
  // The operator plans with this file, and has no use for what runs modules.
  const { Script } = await import('./script.ts');
  return Script.load(path, given, threadCount({ device: stage.device, stage: stage.spec }), stage);
}

export default {
  compile,
  fileOf: pathOf,
  readFiles(settings, device) {
    const path = pathOf(settings, device);
    // Reading a pipe or a device might never end.
    if (statSync(path, { throwIfNoEntry: false })?.isFile()) return readFileSync(path);
    const mend = isInC(path) ? 'build it, or mend' : 'mend';
    throw new Error(`there is no such file: ${mend} plug-in "${settings.name}" in the EventDevice`);
  },
  load,
} satisfies StageKind<Settings>;
