import type { StageSettings } from '../../../crds/stages.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';
import { CYCLES_PER_FILTER, compileStageFilter } from '../expressions.ts';
import * as abi from './abi.ts';

export default {
  compile: ({ expression }, planner) => ({
    settings: compileStageFilter(expression, ['expression'], planner),
    summary: expression,
    cyclesPerPacket: CYCLES_PER_FILTER,
    dropReasons: abi.drop.members,
  }),
} satisfies StageKind<StageSettings<'filter'>>;
