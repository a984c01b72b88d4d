import type { StageSettings } from '../../../crds/stages.ts';
import { flowKey } from '../../abi/core.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';
import * as abi from './abi.ts';

export default {
  alwaysSteers: true,
  compile({ targets }, planner) {
    const exits = targets.map((target, index) => planner.exitTo(['targets', index], { interface: target.interface }));
    const shares = targets.map(({ interface: name, weight }) => (weight === 1 ? name : `${name} ×${weight}`));
    return {
      settings: abi.settings.encode({ flow_key: flowKey.of(planner.stage.flowKey), exits }),
      summary: `over ${shares.join(', ')}`,
      cyclesPerPacket: 35,
      dropReasons: abi.drop.members,
      counters: targets.map((target) => target.interface),
    };
  },
} satisfies StageKind<StageSettings<'balance'>>;
