import { compileFilter } from '../../filter/compile.ts';
import type { StageKind } from '../kind.ts';

export const filter: StageKind<{ expression: string }> = {
  dropReasons: ['filtered'],
  lower({ expression }) {
    const compiled = compileFilter(expression);
    if (!compiled.ok) return { field: 'expression', reason: 'InvalidFilter', message: compiled.message };
    return { settings: compiled.program, summary: expression, cyclesPerPacket: 20 };
  },
};
