import type { StageSettings } from '../../../crds/stages.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';
import * as abi from './abi.ts';

export default {
  compile: ({ interface: target, oneIn, snapLength }, { device }) => ({
    settings: abi.settings.encode({
      one_in: oneIn,
      snap_length: snapLength ?? 2 ** 32 - 1,
      // Waiting makes a replay produce the same copies every time.
      may_wait: Object.values(device.interfaceTraits).every(({ isOffline }) => isOffline),
    }),
    summary: `${oneIn === 1 ? 'all' : `1 in ${oneIn}`} to ${target}${snapLength ? `, cut to ${snapLength} bytes` : ''}`,
    cyclesPerPacket: Math.ceil(100 / oneIn),
    counters: abi.counter.members,
    copiesTo: { field: ['interface'], interface: target },
  }),
} satisfies StageKind<StageSettings<'mirror'>>;
