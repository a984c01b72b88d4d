import type { AcceptedPipeline, PinnedDevice } from '../../crds/accepted-specs.ts';
import { messageOf } from '../../service/errors.ts';
import { planDevice } from '../plan/index.ts';
import type { DevicePlan } from '../plan/plan.ts';
import { kindOf } from '../stages/index.ts';
import type { Fit } from './fit-pipelines.ts';

function findProblem(device: DevicePlan, { name, spec }: AcceptedPipeline): string | undefined {
  for (const stage of spec.stages) {
    const { kind, settings } = kindOf(stage);
    try {
      kind.gather?.(settings, device);
    } catch (error) {
      return `Pipeline "${name}", stage "${stage.name}": ${messageOf(error)}`;
    }
  }
  return undefined;
}

/**
 * The operator cannot see what a stage reads on the node, and a key may reach the node a minute after the Pipeline that
 * names it. Such a Pipeline waits, and must neither hold up the others nor keep the pod from starting.
 */
export class MissingFiles {
  #waiting: { problem: string; lookAgain: () => string | undefined }[] = [];

  /** A Pipeline of `wanted` that cannot read its files stays as it is in `running`. */
  holdBack(device: PinnedDevice, wanted: AcceptedPipeline[], running: AcceptedPipeline[]): Fit {
    const plan = planDevice(device.name, device.spec);
    this.#waiting = [];
    const pipelines = wanted.flatMap((pipeline) => {
      const lookAgain = (): string | undefined => (plan.ok ? findProblem(plan.value, pipeline) : undefined);
      const problem = lookAgain();
      if (problem === undefined) return pipeline;
      this.#waiting.push({ problem, lookAgain });
      return running.filter(({ name, uid }) => name === pipeline.name && uid === pipeline.uid);
    });
    return { pipelines, shortfall: this.#waiting.map(({ problem }) => problem).join('; ') || undefined };
  }

  /** Whether those last held back are worth another try. */
  haveChanged(): boolean {
    return this.#waiting.some(({ problem, lookAgain }) => lookAgain() !== problem);
  }
}
