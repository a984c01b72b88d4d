import type { StageSettings } from '../../../crds/stages.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';
import { CYCLES_PER_FILTER, compileStageFilter } from '../expressions.ts';
import * as abi from './abi.ts';

export default {
  compile({ rules }, planner) {
    const compiled = rules.flatMap(({ match, next, priority }, index) => {
      const program = compileStageFilter(match, ['rules', index, 'match'], planner);
      const verdict = planner.exitTo(['rules', index], { next, priority });
      return [abi.rule.encode({ verdict, program_bytes: program.length }), program];
    });
    return {
      settings: Buffer.concat([abi.settings.encode({ rule_count: rules.length }), ...compiled]),
      summary: rules.length === 1 ? rules.map(({ match }) => match).join() : `${rules.length} rules`,
      cyclesPerPacket: CYCLES_PER_FILTER * rules.length,
      counters: [...rules.map(({ name }, index) => name ?? `rule-${index}`), 'default'],
    };
  },
} satisfies StageKind<StageSettings<'classify'>>;
