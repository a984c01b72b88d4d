import { DEFAULT_MAX_FLOWS } from '../../../crds/stages/meter.ts';
import { flowKey, type StageSettings } from '../../../crds/stages.ts';
import { words } from '../words.ts';
import type { StagePlanner, StageKind } from '../../plan/kinds/stage-kind.ts';

type Settings = StageSettings<'meter'>;

const PREFIXES: Record<string, number> = { k: 1e3, M: 1e6, G: 1e9 };
const RATE = { least: 0.001, most: 1e12 };
const DEFAULT_BURST = { seconds: 0.05, leastPackets: 10, leastBytes: 15_000, most: 4e9 };
/** Periods are whole nanoseconds, so one this long is within 0.05% of the rate. */
const MIN_PERIOD_NS = 1000;
/** A flow's key, slots and bucket with the slack that buckets.c adds, and what the most shards take when empty. */
const TABLE_BYTES = { perFlow: 144, fixed: 2 ** 19 };

function refuseIdleFields({ per, maxFlows }: Settings, planner: StagePlanner): void {
  const key = planner.stage.flowKey;
  if (per === 'flow' && key === 'fixed')
    planner.refuse(['per'], 'flowKey fixed makes all traffic one flow: use per: all, or another flowKey');
  if (per === 'flow') return;
  if (maxFlows !== undefined)
    planner.refuse(['maxFlows'], 'a meter for all traffic keeps no flows: add per: flow, or remove it');
  if (key !== 'fiveTuple' && key !== 'fixed')
    planner.refuse([], `a meter for all traffic has no use for flowKey ${key}: add per: flow, or remove flowKey`);
}

/** struct rte_meter_srtcm_profile's values. A token is a byte or a packet. */
function profileOf({ rate, burst }: Settings, countsBytes: boolean, planner: StagePlanner): Buffer {
  const perSecond = Number.parseFloat(rate) * (PREFIXES[rate.at(-4) ?? ''] ?? 1);
  if (perSecond < RATE.least || perSecond > RATE.most) {
    const unit = rate.slice(-3);
    planner.refuse(['rate'], `give a rate from ${RATE.least}${unit} to ${RATE.most / 1e9}G${unit}`);
    return Buffer.alloc(0);
  }
  const tokensPerSecond = perSecond / (countsBytes ? 8 : 1);
  const tokensPerPeriod = Math.ceil((tokensPerSecond * MIN_PERIOD_NS) / 1e9);
  const periodNs = (tokensPerPeriod * 1e9) / tokensPerSecond;
  const { seconds, leastBytes, leastPackets, most } = DEFAULT_BURST;
  const usual = Math.min(Math.max(tokensPerSecond * seconds, countsBytes ? leastBytes : leastPackets), most);
  if (burst !== undefined && burst < tokensPerPeriod)
    planner.refuse(
      ['burst'],
      `so small a burst cannot keep up ${rate}: give at least ${tokensPerPeriod}, or remove it`,
    );
  const values = [burst ?? usual, periodNs, tokensPerPeriod];
  return Buffer.from(BigUint64Array.from(values, (value) => BigInt(Math.round(value))).buffer);
}

export default {
  compile(settings, planner) {
    const { rate, per, remarkDscp } = settings;
    const key = planner.stage.flowKey;
    const maxFlows = per === 'flow' ? (settings.maxFlows ?? DEFAULT_MAX_FLOWS) : 0;
    const countsBytes = rate.endsWith('bps');
    // Captures are read as fast as they can be, so only their timestamps tell their rate.
    const isReplay = Object.values(planner.device.interfaceTraits).every(({ isOffline, loops }) => isOffline && !loops);
    const excess = remarkDscp === undefined ? 'drop' : `set DSCP ${remarkDscp}`;
    const burst =
      settings.burst === undefined ? '' : ` and a burst of ${settings.burst} ${countsBytes ? 'bytes' : 'packets'}`;
    refuseIdleFields(settings, planner);
    return {
      settings: Buffer.concat([
        profileOf(settings, countsBytes, planner),
        words(maxFlows, flowKey.options.indexOf(maxFlows ? key : 'fixed'), Number(countsBytes), Number(isReplay)),
        words(Number(remarkDscp !== undefined), remarkDscp ?? 0),
      ]),
      summary: `${excess} above ${rate}${burst}${maxFlows ? ` per ${key}` : ''}${isReplay ? ', by captured time' : ''}`,
      cyclesPerPacket: maxFlows ? 120 : 20,
      dropReasons: ['exceeded'],
      counters: ['conformed', 'exceeded', 'notIp', 'tableFull'],
      tableBytes: maxFlows && maxFlows * TABLE_BYTES.perFlow + TABLE_BYTES.fixed,
      state: { per: maxFlows ? 'flow' : 'stage' },
    };
  },
} satisfies StageKind<Settings>;
