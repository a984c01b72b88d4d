import type { StageSettings } from '../../../crds/stages.ts';
import { MiB, toMicroseconds } from '../../../crds/units.ts';
import { flowKey } from '../../abi/core.ts';
import type { StagePlanner, StageKind } from '../../plan/kinds/stage-kind.ts';
import * as abi from './abi.ts';

/** This covers a flow, its key, rte_hash's buckets and free list at their worst rounding, and the shards' slack. */
const BYTES_PER_FLOW = 1.25 * (abi.FLOW_BYTES + 64 + 2 * 12);
/** This covers the queue of records, and MAX_SHARDS empty shards. */
const FIXED_BYTES = 8 * MiB;
const TIMEOUT_MS = { min: 100, max: 24 * 3600e3 };

function timeout(
  settings: StageSettings<'flows'>,
  field: 'idleTimeout' | 'activeTimeout',
  planner: StagePlanner,
): number {
  const ms = toMicroseconds(settings[field]) / 1000;
  if (ms < TIMEOUT_MS.min || ms > TIMEOUT_MS.max) planner.refuse([field], 'give a time from 100ms to 24h');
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
      settings: abi.settings.encode({
        max_flows: maxFlows,
        flow_key: flowKey.of(stage.flowKey),
        idle_ms: timeout(settings, 'idleTimeout', planner),
        active_ms: timeout(settings, 'activeTimeout', planner),
        top_talkers: topTalkers,
        exports: collector !== undefined,
      }),
      summary: `up to ${maxFlows}, idle after ${idleTimeout}${collector === undefined ? '' : `, exported to ${collector}`}`,
      cyclesPerPacket: 90,
      counters: abi.counter.members,
      tableBytes: FIXED_BYTES + maxFlows * BYTES_PER_FLOW,
      state: { per: 'flow', flowKeys: ['fiveTuple', 'addresses', 'fixed'], expireEveryMs: 50 },
    };
  },
} satisfies StageKind<StageSettings<'flows'>>;
