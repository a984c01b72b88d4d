import { readFileSync, statSync } from 'node:fs';
import { pluginPath } from '../../../crds/plugins.ts';
import type { StageSettings } from '../../../crds/stages.ts';
import { MiB } from '../../../crds/units.ts';
import type { DevicePlan } from '../../plan/plan.ts';
import { words, type Attendant, type Lowered, type Lowering, type RunningStage, type StageKind } from '../kind.ts';
import { COUNTER_ROOM } from './declaration.ts';
import { startSharedObject } from './shared-object.ts';

type Settings = StageSettings<'plugin'>;

const MOST_THREADS = 8;
/** What Node takes for a thread, before the module keeps anything. */
const BYTES_PER_THREAD = 16 * MiB;

/** Empty if the EventDevice has no such plug-in. */
function pathOf({ name }: Settings, { plugins = [] }: DevicePlan): string {
  const plugin = plugins.find((each) => each.name === name);
  return plugin ? pluginPath(plugin) : '';
}

const isInC = (path: string): boolean => path.endsWith('.so');

function threadCount({ device, stage }: Pick<Lowering, 'device' | 'stage'>): number {
  return stage.flowKey === 'fixed' ? 1 : Math.min(stage.workers?.length ?? device.workers, MOST_THREADS);
}

function lower(settings: Settings, lowering: Lowering): Lowered {
  const { device, stage } = lowering;
  const path = pathOf(settings, device);
  if (!path) {
    const known = device.plugins?.map(({ name }) => name).join(', ');
    const mend = `add it to the device's plugins${known ? `, or use one of ${known}` : ''}`;
    lowering.refuse(
      ['name'],
      `EventDevice "${device.name}" has no plug-in "${settings.name}": ${mend}`,
      'UnknownReference',
    );
  }
  const state = stage.schedule === 'atomic' ? ({ per: 'flow' } as const) : undefined;
  if (isInC(path)) return { settings: words(), summary: `${settings.name}, in C`, cyclesPerPacket: 20, state };
  const threads = threadCount(lowering);
  return {
    settings: words(threads),
    summary: `${settings.name}, in TypeScript on ${threads === 1 ? 'one thread' : `${threads} threads`}`,
    cyclesPerPacket: 150,
    tableBytes: threads * BYTES_PER_THREAD,
    state,
    completes: true,
    threads,
  };
}

async function attend(settings: Settings, stage: RunningStage): Promise<Attendant> {
  const path = pathOf(settings, stage.device);
  if (isInC(path)) return startSharedObject(settings.config, stage);
  // The operator plans with this file, and has no use for what runs modules.
  const { Script } = await import('./script.ts');
  return Script.start(path, settings.config, threadCount({ device: stage.device, stage: stage.spec }), stage);
}

export default {
  lower,
  halfFor(settings, device) {
    const file = pathOf(settings, device);
    return { name: isInC(file) ? 'shared_object' : 'script', counters: COUNTER_ROOM, file };
  },
  gather(settings, device) {
    const path = pathOf(settings, device);
    // Reading a pipe or a device might never end.
    if (statSync(path, { throwIfNoEntry: false })?.isFile()) return readFileSync(path);
    const mend = isInC(path) ? 'build it, or mend' : 'mend';
    throw new Error(`there is no such file: ${mend} plug-in "${settings.name}" in the EventDevice`);
  },
  attend,
} satisfies StageKind<Settings>;
