import { isDeepStrictEqual } from 'node:util';
import { flowKey, type StageSettings } from '../../../crds/stages.ts';
import { words, type StageKind } from '../kind.ts';
import { assignFlows } from './rendezvous.ts';

/** MOST_TARGETS in balance.c, and its one request. */
const MOST_TARGETS = 16;
const ASSIGN_FLOWS = 0;

export default {
  alwaysSteers: true,
  lower({ targets }, lowering) {
    const exits = targets.map((target, index) => lowering.exitTo(['targets', index], { interface: target.interface }));
    const shares = targets.map(({ interface: name, weight }) => (weight === 1 ? name : `${name} ×${weight}`));
    return {
      settings: Buffer.concat(
        [words(flowKey.options.indexOf(lowering.stage.flowKey)), Buffer.from(exits)],
        4 + MOST_TARGETS,
      ),
      summary: `over ${shares.join(', ')}`,
      cyclesPerPacket: 35,
      dropReasons: ['allDown'],
      counters: targets.map((target) => target.interface),
    };
  },
  attend({ targets }, stage) {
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
