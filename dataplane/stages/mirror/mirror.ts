import { statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import type { InterfaceSpec } from '../../../crds/interfaces.ts';
import type { StageSettings } from '../../../crds/stages.ts';
import { words, type StageKind } from '../kind.ts';

/** enum request in mirror.c. */
const [COPIES_WAITING, WAIT_FOR_ROOM] = [0, 1];

/** A file always takes more, so waiting for it cannot hang. */
function alwaysTakes({ discard, pcap }: InterfaceSpec): boolean {
  return discard !== undefined || statSync(pcap?.write ?? '', { throwIfNoEntry: false })?.isFile() === true;
}

export default {
  compile: ({ interface: target, oneIn, snapLength }) => ({
    settings: words(oneIn, snapLength ?? 2 ** 32 - 1),
    summary: `${oneIn === 1 ? 'all' : `1 in ${oneIn}`} to ${target}${snapLength ? `, cut to ${snapLength} bytes` : ''}`,
    cyclesPerPacket: Math.ceil(100 / oneIn),
    counters: ['copied', 'sent', 'sentBytes', 'full', 'tooLong', 'failed'],
    copiesTo: { field: ['interface'], interface: target },
  }),
  startTask({ interface: target }, stage) {
    const { interfaces } = stage.device;
    // Where no live traffic could be held up, a replay gives the same copies every time.
    const isReplay = interfaces.every((each) => each.pcap ?? each.discard);
    if (isReplay && interfaces.some((each) => each.name === target && alwaysTakes(each))) stage.control(WAIT_FOR_ROOM);
    return {
      async stop() {
        while (stage.control(COPIES_WAITING) > 0) await setTimeout(1);
      },
    };
  },
} satisfies StageKind<StageSettings<'mirror'>>;
