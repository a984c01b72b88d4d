import type { DataplaneSettings } from '../../crds/event-device.ts';
import { toMicroseconds } from '../../crds/units.ts';
import { drivers } from './drivers.ts';
import { checkInterfaces } from './interfaces.ts';
import { planMemory } from './memory.ts';
import type { DevicePlan, Outcome, Refusal } from './plan.ts';
import { refusal } from './refusal.ts';

const LONGEST_SLEEP_MICROSECONDS = 1e6;
/** event_sw can use one slot fewer than an ordered queue has. */
const SMALLEST_REORDER_WINDOW = 2;
const COUNTS = ['eventLimit', 'dequeueDepth', 'enqueueDepth', 'flowsPerQueue', 'reorderWindow'] as const;

function resolveTuning({ tuning, workers }: DataplaneSettings): DevicePlan['tuning'] {
  return {
    fuse: tuning.fuse,
    vectors: tuning.vectors && tuning.rxAdapter === 'builtin',
    eventLimit: tuning.eventLimit ?? 4096,
    // What many workers hold at once would otherwise leave event_sw no room.
    dequeueDepth: tuning.dequeueDepth ?? (workers > 16 ? 32 : 64),
    enqueueDepth: tuning.enqueueDepth ?? (workers > 8 ? 32 : 64),
    flowsPerQueue: tuning.flowsPerQueue ?? 1024,
    reorderWindow: tuning.reorderWindow ?? 1024,
    dequeueTimeoutMicroseconds: Math.round(toMicroseconds(tuning.dequeueTimeout ?? '1ms')),
    rxAdapter: tuning.rxAdapter,
  };
}

function checkTuning({ driver, tuning }: DataplaneSettings, resolved: DevicePlan['tuning']): Refusal[] {
  const { title, limits, hasPorts } = drivers[driver];
  const refusals: Refusal[] = [];
  const refuse = (field: string, message: string): number =>
    refusals.push(refusal('DriverLimit', ['tuning', field], message));

  for (const field of COUNTS) {
    const value = tuning[field];
    if (value === undefined || value <= limits[field]) continue;
    if (limits[field] === 0) refuse(field, `${title} has no ${field}: remove it, or use driver: sw`);
    else refuse(field, `${value} is above ${title}'s ${field} limit of ${limits[field]}: lower it`);
  }
  if (resolved.reorderWindow < SMALLEST_REORDER_WINDOW) {
    refuse('reorderWindow', `an ordered queue needs at least ${SMALLEST_REORDER_WINDOW}: raise it`);
  }
  if (resolved.dequeueTimeoutMicroseconds < 1 || resolved.dequeueTimeoutMicroseconds > LONGEST_SLEEP_MICROSECONDS) {
    refuse('dequeueTimeout', 'give a time from 1us to 1s; for no sleep at all, set idle: spin');
  }
  if (tuning.rxAdapter === 'dpdk' && !hasPorts) {
    refuse('rxAdapter', `DPDK's Rx adapter needs an event device, which ${title} is not: use driver sw or dsw`);
  }
  return refusals;
}

export function planDevice(name: string, settings: DataplaneSettings): Outcome<DevicePlan> {
  const { driver, workers, idle, interfaces, plugins, collectors = [] } = settings;
  const tuning = resolveTuning(settings);
  const refusals = [...checkTuning(settings, tuning), ...checkInterfaces(interfaces)];
  if (refusals.length > 0) return { ok: false, refusals };

  const distributing = driver === 'distributor';
  const threads = distributing ? workers + 1 : workers;
  const memory = planMemory(settings, { threads, tuning });
  if (!memory.ok) return memory;

  const notes: string[] = [];
  if (distributing) notes.push('the distributor runs on a thread of its own, which wants a CPU beside the workers');
  if (settings.tuning.vectors && !tuning.vectors) {
    notes.push("vectors are off: those of DPDK's Rx adapter would mix flows, so it sends an event per packet");
  }
  const mode = distributing ? { distributorMode: settings.distributor?.mode ?? 'burst' } : {};
  const secrets = settings.secrets?.map((secret) => secret.name) ?? [];
  return {
    ok: true,
    value: {
      name,
      driver,
      ...mode,
      workers,
      threads,
      idle,
      tuning,
      memory: memory.value,
      interfaces,
      collectors,
      plugins,
      secrets,
      notes,
    },
  };
}
