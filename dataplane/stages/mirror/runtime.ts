import { statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import type { StageSettings } from '../../../crds/stages.ts';
import type { StageRuntime } from '../../agent/kinds/stage-runtime.ts';
import type { DevicePlan } from '../../plan/plan.ts';
import * as abi from './abi.ts';

/**
 * A write to a FIFO may block for good, and one to a disk for long enough to lose live traffic. In a replay the workers
 * do wait for a regular file, so that every run produces the same copies. Only the node knows what a path names.
 */
function needsTxThread({ interfaceTraits }: DevicePlan, target: string): boolean {
  const isReplay = Object.values(interfaceTraits).every(({ isOffline }) => isOffline);
  const paths = interfaceTraits[target]?.files?.write ?? [];
  return paths.some((path) => !isReplay || !statSync(path, { throwIfNoEntry: false })?.isFile());
}

export default {
  startTask({ interface: target }, stage) {
    if (needsTxThread(stage.device, target)) stage.control(abi.request.of('startTxThread'));
    return {
      async stop() {
        while (stage.control(abi.request.of('countQueued')) > 0) await setTimeout(1);
      },
    };
  },
} satisfies StageRuntime<StageSettings<'mirror'>>;
