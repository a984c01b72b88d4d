import type { StageSettings } from '../../../crds/stages.ts';
import { compileFilter } from '../../filter/compile.ts';
import type { Field } from '../../plan/plan.ts';
import type { StagePlanner, StageKind } from '../../plan/kinds/stage-kind.ts';
import * as abi from './abi.ts';

export const CYCLES_PER_FILTER = 20;

export function compileStageFilter(expression: string, field: Field, planner: StagePlanner): Buffer {
  const compiled = compileFilter(expression);
  if (compiled.ok) return compiled.program;
  planner.refuse(field, compiled.message, 'InvalidFilter');
  return Buffer.alloc(0);
}

export default {
  compile: ({ expression }, planner) => ({
    settings: compileStageFilter(expression, ['expression'], planner),
    summary: expression,
    cyclesPerPacket: CYCLES_PER_FILTER,
    dropReasons: abi.drop.members,
  }),
} satisfies StageKind<StageSettings<'filter'>>;
