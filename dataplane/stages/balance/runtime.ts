import { isDeepStrictEqual } from 'node:util';
import type { StageSettings } from '../../../crds/stages.ts';
import type { StageRuntime } from '../../agent/kinds/stage-runtime.ts';
import * as abi from './abi.ts';
import { assignFlows } from './rendezvous.ts';

export default {
  startTask({ targets }, stage) {
    let down: string[] | undefined;
    return {
      poll() {
        const now = targets.map((target) => target.interface).filter((name) => !stage.isUp(name));
        if (isDeepStrictEqual(now, down)) return;
        stage.control(
          abi.request.of('assignFlows'),
          assignFlows(targets, (name) => !now.includes(name)),
        );
        down = now;
      },
      details: () => ({ down }),
    };
  },
} satisfies StageRuntime<StageSettings<'balance'>>;
