import type { StageSettings } from '../../../crds/stages.ts';
import { LAST_SEQUENCE_NUMBER } from '../../../crds/stages/esp.ts';
import type { StageRuntime } from '../../agent/kinds/stage-runtime.ts';
import { readKey } from './keys.ts';
import { associationsOf, spiText } from './plan.ts';

const WARN_FROM_SEQUENCE_NUMBER = 0.75 * LAST_SEQUENCE_NUMBER;

export default {
  readFiles: (settings) => Buffer.concat(associationsOf(settings).map(({ secretKeyRef }) => readKey(secretKeyRef))),
  startTask(settings, stage) {
    const spis = associationsOf(settings).map(({ spi }) => spiText(spi));
    const highest = (index: number): number => {
      const answer = new Uint32Array(1);
      stage.control(index, Buffer.from(answer.buffer));
      return answer[0] ?? 0;
    };
    return {
      poll() {
        for (const spi of spis.filter((_, index) => highest(index) >= WARN_FROM_SEQUENCE_NUMBER))
          stage.warn(
            `SPI ${spi} has used three quarters of its sequence numbers, and stops at the last: change its key`,
          );
      },
      details: () => ({ sequenceNumbers: Object.fromEntries(spis.map((spi, index) => [spi, highest(index)])) }),
    };
  },
} satisfies StageRuntime<StageSettings<'esp'>>;
