import { statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import type { StageSettings } from '../../../crds/stages.ts';
import type { StageRuntime } from '../../agent/kinds/stage-runtime.ts';
import type { InterfaceTraits } from '../../plan/interface-traits.ts';

/** enum request in mirror.c. */
const [COPIES_WAITING, WAIT_FOR_ROOM] = [0, 1];

/** A file always takes more, so waiting for it cannot hang. */
function alwaysTakes({ files }: InterfaceTraits = {}): boolean {
  return (files?.write ?? []).every((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}

export default {
  startTask({ interface: target }, stage) {
    const { interfaceTraits } = stage.device;
    // Where no live traffic could be held up, a replay gives the same copies every time.
    const isReplay = Object.values(interfaceTraits).every(({ isOffline }) => isOffline);
    if (isReplay && alwaysTakes(interfaceTraits[target])) stage.control(WAIT_FOR_ROOM);
    return {
      async stop() {
        while (stage.control(COPIES_WAITING) > 0) await setTimeout(1);
      },
    };
  },
} satisfies StageRuntime<StageSettings<'mirror'>>;
