import { flowKey, type StageSettings } from '../../../crds/stages.ts';
import { MiB, toMicroseconds } from '../../../crds/units.ts';
import { words } from '../words.ts';
import type { StagePlanner, StageKind } from '../../plan/kinds/stage-kind.ts';

/** A flow and its key with the shards' spare room, and rte_hash's buckets and free list at their roundest. */
const BYTES_PER_FLOW = 1.25 * (128 + 64 + 2 * 12);
/** The records that wait, and what the most shards take when empty. */
const FIXED_BYTES = 8 * MiB;
const TIMEOUT_MS = { least: 100, most: 24 * 3600e3 };

function timeout(
  settings: StageSettings<'flows'>,
  field: 'idleTimeout' | 'activeTimeout',
  planner: StagePlanner,
): number {
  const ms = toMicroseconds(settings[field]) / 1000;
  if (ms < TIMEOUT_MS.least || ms > TIMEOUT_MS.most) planner.refuse([field], 'give a time from 100ms to 24h');
  return ms;
}

export default {
  compile(settings, planner) {
    const { maxFlows, idleTimeout, topTalkers, collector } = settings;
    const { device, stage } = planner;
    if (collector !== undefined && !device.collectors.some(({ name }) => name === collector)) {
      const message = `EventDevice "${device.name}" has no collector "${collector}": add it to its collectors`;
      planner.refuse(['collector'], message, 'UnknownReference');
    }
    return {
      settings: words(
        maxFlows,
        flowKey.options.indexOf(stage.flowKey),
        timeout(settings, 'idleTimeout', planner),
        timeout(settings, 'activeTimeout', planner),
        topTalkers,
        Number(collector !== undefined),
      ),
      summary: `up to ${maxFlows}, idle after ${idleTimeout}${collector === undefined ? '' : `, exported to ${collector}`}`,
      cyclesPerPacket: 90,
      counters: ['started', 'ended', 'untracked', 'notIp', 'exported', 'exportFailed'],
      tableBytes: FIXED_BYTES + maxFlows * BYTES_PER_FLOW,
      state: { per: 'flow', flowKeys: ['fiveTuple', 'addresses', 'fixed'], expireEveryMs: 50 },
    };
  },
} satisfies StageKind<StageSettings<'flows'>>;
