import type { StageSettings } from '../../../crds/stages.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';
import * as abi from './abi.ts';

export default {
  compile: ({ cycles, jitter }, { stage }) => ({
    settings: abi.settings.encode({ cycles, jitter }),
    summary: jitter === 0 ? `${cycles} cycles` : `${cycles} to ${cycles + jitter} cycles`,
    cyclesPerPacket: cycles + Math.ceil(jitter / 2),
    // The stage stands in for real work, so it gets the exclusion that a plug-in would.
    state: stage.schedule === 'atomic' ? { per: 'flow' } : undefined,
  }),
} satisfies StageKind<StageSettings<'work'>>;
