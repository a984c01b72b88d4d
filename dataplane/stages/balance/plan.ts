import { flowKey, type StageSettings } from '../../../crds/stages.ts';
import { words } from '../words.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';

/** MAX_TARGETS in balance.c, and its one request. */
const MAX_TARGETS = 16;

export default {
  alwaysSteers: true,
  compile({ targets }, planner) {
    const exits = targets.map((target, index) => planner.exitTo(['targets', index], { interface: target.interface }));
    const shares = targets.map(({ interface: name, weight }) => (weight === 1 ? name : `${name} ×${weight}`));
    return {
      settings: Buffer.concat(
        [words(flowKey.options.indexOf(planner.stage.flowKey)), Buffer.from(exits)],
        4 + MAX_TARGETS,
      ),
      summary: `over ${shares.join(', ')}`,
      cyclesPerPacket: 35,
      dropReasons: ['allDown'],
      counters: targets.map((target) => target.interface),
    };
  },
} satisfies StageKind<StageSettings<'balance'>>;
