import { pluginPath } from '../../../model/pod-files.ts';
import type { StageSettings } from '../../../crds/stages.ts';
import { MiB } from '../../../crds/units.ts';
import type { DevicePlan } from '../../plan/plan.ts';
import type { CompiledSettings, StagePlanner, StageKind } from '../../plan/kinds/stage-kind.ts';

type Settings = StageSettings<'plugin'>;

const MAX_THREADS = 8;
/** The memory that Node uses for a thread, before the module allocates anything. */
const BYTES_PER_THREAD = 16 * MiB;

/** Returns the plug-in's path, or an empty string if the EventDevice has no such plug-in. */
export function pathOf({ name }: Settings, { plugins = [] }: DevicePlan): string {
  const plugin = plugins.find((each) => each.name === name);
  return plugin ? pluginPath(plugin) : '';
}

export const isSharedObject = (path: string): boolean => path.endsWith('.so');

export function threadCount({ device, stage }: Pick<StagePlanner, 'device' | 'stage'>): number {
  return stage.flowKey === 'fixed' ? 1 : Math.min(stage.workers?.length ?? device.workers, MAX_THREADS);
}

function compile(settings: Settings, planner: StagePlanner): CompiledSettings {
  const { device, stage } = planner;
  const path = pathOf(settings, device);
  if (!path) {
    const known = device.plugins?.map(({ name }) => name).join(', ');
    const fix = `add it to the device's plugins${known ? `, or use one of ${known}` : ''}`;
    planner.refuse(
      ['name'],
      `EventDevice "${device.name}" has no plug-in "${settings.name}": ${fix}`,
      'UnknownReference',
    );
  }
  const { name, ways = [], changesFlow, buffers } = settings;
  const common = {
    settings: Buffer.from(ways.map((way, index) => planner.exitTo(['ways', index], way))),
    state: stage.schedule === 'atomic' || buffers !== undefined ? ({ per: 'flow' } as const) : undefined,
    changesFlow,
  };
  if (isSharedObject(path)) return { ...common, summary: `${name}, in C`, cyclesPerPacket: 20, buffers };
  if (path && buffers !== undefined)
    planner.refuse(['buffers'], 'only a plug-in in C can hold packets: remove buffers');
  const threads = threadCount(planner);
  return {
    ...common,
    summary: `${name}, in TypeScript`,
    cyclesPerPacket: 150,
    tableBytes: threads * BYTES_PER_THREAD,
    completes: true,
    threads,
  };
}

export default {
  compile,
} satisfies StageKind<Settings>;
