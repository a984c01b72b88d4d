import type { StageSettings } from '../../../crds/stages.ts';
import { CYCLES_PER_FILTER, lowerFilter } from '../filter/filter.ts';
import { words, type StageKind } from '../kind.ts';

export default {
  lower({ rules }, lowering) {
    const lowered = rules.flatMap(({ match, next, priority }, index) => {
      const program = lowerFilter(match, ['rules', index, 'match'], lowering);
      return [words(lowering.exitTo(['rules', index], { next, priority }), program.length), program];
    });
    return {
      settings: Buffer.concat([words(rules.length), ...lowered]),
      summary: rules.length === 1 ? rules.map(({ match }) => match).join() : `${rules.length} rules`,
      cyclesPerPacket: CYCLES_PER_FILTER * rules.length,
      counters: [...rules.map(({ name }, index) => name ?? `rule-${index}`), 'default'],
    };
  },
} satisfies StageKind<StageSettings<'classify'>>;
