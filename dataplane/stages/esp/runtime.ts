import type { StageSettings } from '../../../crds/stages.ts';
import { MAX_SEQUENCE_NUMBER } from '../../../crds/stages/esp.ts';
import type { StageRuntime } from '../../agent/kinds/stage-runtime.ts';
import * as abi from './abi.ts';
import { readKey } from './keys.ts';
import { associationsOf, spiText } from './plan.ts';

const WARN_FROM_SEQUENCE_NUMBER = 0.75 * MAX_SEQUENCE_NUMBER;

export default {
  readFiles: (settings) => Buffer.concat(associationsOf(settings).map(({ secretKeyRef }) => readKey(secretKeyRef))),
  startTask(settings, stage) {
    const spis = associationsOf(settings).map(({ spi }) => spiText(spi));
    const readSequenceNumbers = (): [spi: string, highest: number][] => {
      const data = Buffer.alloc(abi.sequenceNumbers.bytes);
      stage.control(abi.request.of('readSequenceNumbers'), data);
      const { highest } = abi.sequenceNumbers.decode(data);
      return spis.map((spi, index) => [spi, highest[index] ?? 0]);
    };
    const cryptoDriver = abi.driver.members[stage.control(abi.request.of('readDriver'))];
    return {
      poll() {
        for (const [spi] of readSequenceNumbers().filter(([, highest]) => highest >= WARN_FROM_SEQUENCE_NUMBER))
          stage.warn(`SPI ${spi} has used three quarters of its sequence numbers, which do not wrap: change its key`);
      },
      details: () => ({ sequenceNumbers: Object.fromEntries(readSequenceNumbers()), cryptoDriver }),
    };
  },
} satisfies StageRuntime<StageSettings<'esp'>>;
