import type { StageSettings } from '../../../crds/stages.ts';
import { words } from '../words.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';

export default {
  compile: ({ interface: target, oneIn, snapLength }) => ({
    settings: words(oneIn, snapLength ?? 2 ** 32 - 1),
    summary: `${oneIn === 1 ? 'all' : `1 in ${oneIn}`} to ${target}${snapLength ? `, cut to ${snapLength} bytes` : ''}`,
    cyclesPerPacket: Math.ceil(100 / oneIn),
    counters: ['copied', 'sent', 'sentBytes', 'full', 'tooLong', 'failed'],
    copiesTo: { field: ['interface'], interface: target },
  }),
} satisfies StageKind<StageSettings<'mirror'>>;
