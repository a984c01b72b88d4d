import { words, type StageKind } from '../kind.ts';

export const work: StageKind<{ cycles: number; jitter: number }> = {
  dropReasons: [],
  lower: ({ cycles, jitter }) => ({
    settings: words(cycles, jitter),
    summary: jitter === 0 ? `${cycles} cycles` : `${cycles} to ${cycles + jitter} cycles`,
    cyclesPerPacket: cycles + Math.ceil(jitter / 2),
  }),
};
