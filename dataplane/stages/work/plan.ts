import type { StageSettings } from '../../../crds/stages.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';
import * as abi from './abi.ts';

export default {
  compile: ({ cycles, jitter }) => ({
    settings: abi.settings.encode({ cycles, jitter }),
    summary: jitter === 0 ? `${cycles} cycles` : `${cycles} to ${cycles + jitter} cycles`,
    cyclesPerPacket: cycles + Math.ceil(jitter / 2),
  }),
} satisfies StageKind<StageSettings<'work'>>;
