import { isDeepStrictEqual } from 'node:util';
import type { PipelinePlan } from './plan.ts';

/** The parts of a Pipeline's plan that cannot change while its graph runs. */
function graphOf({ ingress, hops, whyScheduled, hasOneTxQueue }: PipelinePlan): unknown {
  return {
    isScheduled: whyScheduled !== undefined,
    hasOneTxQueue,
    ingress: ingress.map((entry) => ({ ...entry, backlog: undefined })),
    hops: hops.map((hop) => ({
      ...hop,
      queue: undefined,
      notes: undefined,
      stages: hop.stages.map(({ name, kind, exits, state, changesFlow, copiesTo, buffers }) => ({
        name,
        kind,
        exits,
        state,
        changesFlow,
        copiesTo,
        holds: buffers !== undefined,
      })),
    })),
  };
}

/** Whether one plan of a Pipeline can replace the other without a drain. */
export function haveSameGraph(one: PipelinePlan, other: PipelinePlan): boolean {
  return isDeepStrictEqual(graphOf(one), graphOf(other));
}
