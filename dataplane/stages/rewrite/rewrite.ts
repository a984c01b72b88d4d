import { words, type StageKind } from '../kind.ts';

export const rewrite: StageKind<{ swapMacs: boolean }> = {
  dropReasons: [],
  lower: ({ swapMacs }) => ({
    settings: words(Number(swapMacs)),
    summary: swapMacs ? 'swap MACs' : 'change nothing',
    cyclesPerPacket: 3,
  }),
};
