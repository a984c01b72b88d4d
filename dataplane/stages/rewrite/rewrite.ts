import type { StageSettings } from '../../../crds/stages.ts';
import { words, type StageKind } from '../kind.ts';

export default {
  lower: ({ swapMacs }) => ({
    settings: words(Number(swapMacs)),
    summary: swapMacs ? 'swap MACs' : 'change nothing',
    cyclesPerPacket: 3,
  }),
} satisfies StageKind<StageSettings<'rewrite'>>;
