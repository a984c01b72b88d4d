import type { StageSettings } from '../../../crds/stages.ts';
import { CYCLES_PER_FILTER, compileStageFilter } from '../filter/plan.ts';
import { words } from '../words.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';

export default {
  compile({ rules }, planner) {
    const compiled = rules.flatMap(({ match, next, priority }, index) => {
      const program = compileStageFilter(match, ['rules', index, 'match'], planner);
      return [words(planner.exitTo(['rules', index], { next, priority }), program.length), program];
    });
    return {
      settings: Buffer.concat([words(rules.length), ...compiled]),
      summary: rules.length === 1 ? rules.map(({ match }) => match).join() : `${rules.length} rules`,
      cyclesPerPacket: CYCLES_PER_FILTER * rules.length,
      counters: [...rules.map(({ name }, index) => name ?? `rule-${index}`), 'default'],
    };
  },
} satisfies StageKind<StageSettings<'classify'>>;
