import type { StageSettings } from '../../../crds/stages.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';
import * as abi from './abi.ts';

export default {
  compile: ({ interface: target, oneIn, snapLength }) => ({
    settings: abi.settings.encode({
      one_in: oneIn,
      snap_length: snapLength ?? 2 ** 32 - 1,
    }),
    summary: `${oneIn === 1 ? 'all' : `1 in ${oneIn}`} to ${target}${snapLength ? `, cut to ${snapLength} bytes` : ''}`,
    cyclesPerPacket: Math.ceil(100 / oneIn),
    counters: abi.counter.members,
    copiesTo: { field: ['interface'], interface: target },
  }),
} satisfies StageKind<StageSettings<'mirror'>>;
