import { DEFAULT_MAX_FLOWS } from '../../../crds/stages/meter.ts';
import type { StageSettings } from '../../../crds/stages.ts';
import { flowKey } from '../../abi/core.ts';
import type { StructValue } from '../../abi/declare.ts';
import type { StagePlanner, StageKind } from '../../plan/kinds/stage-kind.ts';
import * as abi from './abi.ts';

type Settings = StageSettings<'meter'>;

const PREFIXES: Record<string, number> = { k: 1e3, M: 1e6, G: 1e9 };
const RATE = { min: 0.001, max: 1e12 };
const DEFAULT_BURST = { seconds: 0.05, minPackets: 10, minBytes: 15_000, max: 4e9 };
/** Periods are whole nanoseconds, so a period of at least this length keeps the rate within 0.05%. */
const MIN_PERIOD_NS = 1000;
/** `perFlow` covers a key, hash slots, a bucket and the slack of buckets.c. `fixed` covers MAX_SHARDS empty shards. */
const TABLE_BYTES = { perFlow: 144, fixed: 2 ** 19 };

function refuseUnusedFields({ per, maxFlows }: Settings, planner: StagePlanner): void {
  const key = planner.stage.flowKey;
  if (per === 'flow' && key === 'fixed')
    planner.refuse(['per'], 'flowKey fixed makes all traffic one flow: use per: all, or another flowKey');
  if (per === 'flow') return;
  if (maxFlows !== undefined)
    planner.refuse(['maxFlows'], 'a meter for all traffic keeps no flows: add per: flow, or remove maxFlows');
  if (key !== 'fiveTuple' && key !== 'fixed')
    planner.refuse([], `a meter for all traffic does not use flowKey ${key}: add per: flow, or remove flowKey`);
}

function compileRate(
  { rate, burst }: Settings,
  countsBytes: boolean,
  planner: StagePlanner,
): StructValue<typeof abi.rate> {
  const perSecond = Number.parseFloat(rate) * (PREFIXES[rate.at(-4) ?? ''] ?? 1);
  if (perSecond < RATE.min || perSecond > RATE.max) {
    const unit = rate.slice(-3);
    planner.refuse(['rate'], `give a rate from ${RATE.min}${unit} to ${RATE.max / 1e9}G${unit}`);
    return { burst_tokens: 0, period_ns: 0, tokens_per_period: 0 };
  }
  const tokensPerSecond = perSecond / (countsBytes ? 8 : 1);
  const tokensPerPeriod = Math.ceil((tokensPerSecond * MIN_PERIOD_NS) / 1e9);
  const periodNs = (tokensPerPeriod * 1e9) / tokensPerSecond;
  const { seconds, minBytes, minPackets, max } = DEFAULT_BURST;
  const defaultBurst = Math.min(Math.max(tokensPerSecond * seconds, countsBytes ? minBytes : minPackets), max);
  if (burst !== undefined && burst < tokensPerPeriod)
    planner.refuse(
      ['burst'],
      `the burst is too small to sustain ${rate}: give at least ${tokensPerPeriod}, or remove burst`,
    );
  return {
    burst_tokens: Math.round(burst ?? defaultBurst),
    period_ns: Math.round(periodNs),
    tokens_per_period: tokensPerPeriod,
  };
}

export default {
  compile(settings, planner) {
    const { rate, per, remarkDscp } = settings;
    const key = planner.stage.flowKey;
    const maxFlows = per === 'flow' ? (settings.maxFlows ?? DEFAULT_MAX_FLOWS) : 0;
    const countsBytes = rate.endsWith('bps');
    // Capture files are read at full speed, so only their timestamps show the original rate.
    const isReplay = Object.values(planner.device.interfaceTraits).every(({ isOffline, loops }) => isOffline && !loops);
    const excess = remarkDscp === undefined ? 'drop' : `set DSCP ${remarkDscp}`;
    const burst =
      settings.burst === undefined ? '' : ` and a burst of ${settings.burst} ${countsBytes ? 'bytes' : 'packets'}`;
    refuseUnusedFields(settings, planner);
    return {
      settings: abi.settings.encode({
        rate: compileRate(settings, countsBytes, planner),
        shape: {
          max_flows: maxFlows,
          flow_key: flowKey.of(maxFlows ? key : 'fixed'),
          counts_bytes: countsBytes,
          is_replay: isReplay,
        },
        remarks: remarkDscp !== undefined,
        dscp: remarkDscp ?? 0,
      }),
      summary: `${excess} above ${rate}${burst}${maxFlows ? ` per ${key}` : ''}${isReplay ? ', by captured time' : ''}`,
      cyclesPerPacket: maxFlows ? 120 : 20,
      dropReasons: abi.drop.members,
      counters: abi.counter.members,
      tableBytes: maxFlows && maxFlows * TABLE_BYTES.perFlow + TABLE_BYTES.fixed,
      state: { per: maxFlows ? 'flow' : 'stage' },
    };
  },
} satisfies StageKind<Settings>;
