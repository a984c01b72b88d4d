import { statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import type { StageSettings } from '../../../crds/stages.ts';
import type { StageRuntime } from '../../agent/kinds/stage-runtime.ts';
import type { InterfaceTraits } from '../../plan/interface-traits.ts';
import * as abi from './abi.ts';

/** A write to a regular file never blocks, whereas a write to a FIFO may. Only the node knows what a path names. */
function writesOnlyRegularFiles({ files }: InterfaceTraits = {}): boolean {
  return (files?.write ?? []).every((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}

export default {
  startTask({ interface: target }, stage) {
    const { may_wait: mayWait } = abi.settings.decode(stage.compiled);
    if (mayWait && writesOnlyRegularFiles(stage.device.interfaceTraits[target]))
      stage.control(abi.request.of('waitForRoom'));
    return {
      async stop() {
        while (stage.control(abi.request.of('countQueued')) > 0) await setTimeout(1);
      },
    };
  },
} satisfies StageRuntime<StageSettings<'mirror'>>;
