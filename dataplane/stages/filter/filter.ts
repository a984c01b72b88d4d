import type { StageSettings } from '../../../crds/stages.ts';
import { compileFilter } from '../../filter/compile.ts';
import type { Field, Lowering, StageKind } from '../kind.ts';

export const CYCLES_PER_FILTER = 20;

export function lowerFilter(expression: string, field: Field, lowering: Lowering): Buffer {
  const compiled = compileFilter(expression);
  if (compiled.ok) return compiled.program;
  lowering.refuse(field, compiled.message, 'InvalidFilter');
  return Buffer.alloc(0);
}

export default {
  lower: ({ expression }, lowering) => ({
    settings: lowerFilter(expression, ['expression'], lowering),
    summary: expression,
    cyclesPerPacket: CYCLES_PER_FILTER,
    dropReasons: ['filtered'],
  }),
} satisfies StageKind<StageSettings<'filter'>>;
