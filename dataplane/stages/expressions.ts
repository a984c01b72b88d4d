/** Compiles the tcpdump expressions in stages' settings. */
import { compileFilter } from '../filter/compile.ts';
import type { StagePlanner } from '../plan/kinds/stage-kind.ts';
import type { Field } from '../plan/plan.ts';

export const CYCLES_PER_FILTER = 20;

export function compileStageFilter(expression: string, field: Field, planner: StagePlanner): Buffer {
  const compiled = compileFilter(expression);
  if (compiled.ok) return compiled.program;
  planner.refuse(field, compiled.message, 'InvalidFilter');
  return Buffer.alloc(0);
}
