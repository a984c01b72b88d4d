import { isDeepStrictEqual } from 'node:util';
import { flowKey, type StageSettings } from '../../../crds/stages.ts';
import { words, type StageKind } from '../kind.ts';
import { assignFlows } from './rendezvous.ts';

/** MAX_TARGETS in balance.c, and its one request. */
const MAX_TARGETS = 16;
const ASSIGN_FLOWS = 0;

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
  startTask({ targets }, stage) {
    let down: string[] | undefined;
    return {
      poll() {
        const now = targets.map((target) => target.interface).filter((name) => !stage.isUp(name));
        if (isDeepStrictEqual(now, down)) return;
        stage.control(
          ASSIGN_FLOWS,
          assignFlows(targets, (name) => !now.includes(name)),
        );
        down = now;
      },
      details: () => ({ down }),
    };
  },
} satisfies StageKind<StageSettings<'balance'>>;
