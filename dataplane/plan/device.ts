import type { DataplaneSettings } from '../../crds/event-device.ts';
import { toMicroseconds } from '../../crds/units.ts';
import { driversThat, schedulerOf } from './kinds/index.ts';
import { checkInterfaces } from './interfaces.ts';
import { fitInterfaces, planMemory } from './memory.ts';
import type { DevicePlan, Outcome, Refusal } from './plan.ts';
import { refusal } from './refusal.ts';
import { assignRxWorkers } from './rx-workers.ts';

const MAX_SLEEP_MICROSECONDS = 1e6;
/** event_sw can use one slot fewer than an ordered queue has. */
const MIN_REORDER_WINDOW = 2;
const COUNTS = ['eventLimit', 'dequeueDepth', 'enqueueDepth', 'flowsPerQueue', 'reorderWindow'] as const;

function resolveTuning({ tuning, workers }: DataplaneSettings): DevicePlan['tuning'] {
  return {
    runToCompletion: tuning.runToCompletion ?? true,
    fuse: tuning.fuse,
    vectors: tuning.vectors && tuning.rxAdapter === 'builtin',
    eventLimit: tuning.eventLimit ?? 4096,
    // With many workers, deeper ports would hold so many events that event_sw had no room for new ones.
    dequeueDepth: tuning.dequeueDepth ?? (workers > 16 ? 32 : 64),
    enqueueDepth: tuning.enqueueDepth ?? (workers > 8 ? 32 : 64),
    flowsPerQueue: tuning.flowsPerQueue ?? 1024,
    reorderWindow: tuning.reorderWindow ?? 1024,
    dequeueTimeoutMicroseconds: Math.round(toMicroseconds(tuning.dequeueTimeout ?? '1ms')),
    drainTimeoutMs: toMicroseconds(tuning.drainTimeout ?? '5s') / 1000,
    rxAdapter: tuning.rxAdapter,
  };
}

function checkTuning({ driver, tuning }: DataplaneSettings, resolved: DevicePlan['tuning']): Refusal[] {
  const { title, limits, hasPorts } = schedulerOf({ driver });
  const refusals: Refusal[] = [];
  const refuse = (field: string, message: string): number =>
    refusals.push(refusal('DriverLimit', ['tuning', field], message));

  for (const field of COUNTS) {
    const value = tuning[field];
    if (value === undefined || value <= limits[field]) continue;
    if (limits[field] === 0)
      refuse(field, `${title} has no ${field}: remove it, or use ${driversThat((kind) => kind.limits[field] > 0)}`);
    else refuse(field, `${value} is above ${title}'s ${field} limit of ${limits[field]}: lower it`);
  }
  if (resolved.reorderWindow < MIN_REORDER_WINDOW) {
    refuse('reorderWindow', `an ordered queue needs at least ${MIN_REORDER_WINDOW}: raise it`);
  }
  if (resolved.dequeueTimeoutMicroseconds < 1 || resolved.dequeueTimeoutMicroseconds > MAX_SLEEP_MICROSECONDS) {
    refuse('dequeueTimeout', 'give a time from 1us to 1s; for no sleep at all, set idle: spin');
  }
  if (tuning.rxAdapter === 'dpdk' && !hasPorts) {
    refuse(
      'rxAdapter',
      `DPDK's Rx adapter needs an event device, which ${title} is not: use ${driversThat((kind) => kind.hasPorts)}`,
    );
  }
  return refusals;
}

export function planDevice(name: string, settings: DataplaneSettings): Outcome<DevicePlan> {
  const { driver, workers, idle, interfaces, plugins, collectors = [] } = settings;
  const tuning = resolveTuning(settings);
  const refusals = [...checkTuning(settings, tuning), ...checkInterfaces(interfaces)];
  if (refusals.length > 0) return { ok: false, refusals };

  const scheduler = schedulerOf(settings);
  const threads = scheduler.hasOwnThread ? workers + 1 : workers;
  const memory = planMemory(settings, { threads, tuning });
  if (!memory.ok) return memory;

  const notes: string[] = [];
  if (scheduler.hasOwnThread)
    notes.push(`${scheduler.title} runs on a thread of its own, which needs a CPU in addition to the workers' CPUs`);
  if (settings.tuning.vectors && !tuning.vectors) {
    notes.push(
      "vectors are off, because DPDK's Rx adapter would mix flows in one vector: each event carries one packet",
    );
  }
  const interfaceTraits = fitInterfaces(settings, { threads, tuning });
  const secrets = settings.secrets?.map((secret) => secret.name) ?? [];
  return {
    ok: true,
    value: {
      name,
      driver,
      ...scheduler.compile?.(settings),
      workers,
      threads,
      cpus: settings.spareCpu ? threads + 1 : threads,
      idle,
      tuning,
      memory: memory.value,
      interfaces,
      interfaceTraits,
      rxWorkers: assignRxWorkers({ workers, tuning, interfaces, interfaceTraits }),
      collectors,
      plugins,
      secrets,
      notes,
    },
  };
}
