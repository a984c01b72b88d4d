import { isDeepStrictEqual } from 'node:util';
import type { Plan } from './plan.ts';

/** The parts of a plan that cannot change while its graph runs. */
function graphOf({ pipelines }: Plan): unknown {
  return pipelines.map(({ name, ingress, hops }) => ({
    name,
    ingress: ingress.map((entry) => ({ ...entry, backlog: undefined })),
    hops: hops.map((hop) => ({
      ...hop,
      notes: undefined,
      stages: hop.stages.map(({ name, kind, exits, state, changesFlow }) => ({
        name,
        kind,
        exits,
        state,
        changesFlow,
      })),
    })),
  }));
}

/** Whether one plan of a device can replace the other without a drain. */
export function haveSameGraph(one: Plan, other: Plan): boolean {
  return isDeepStrictEqual(graphOf(one), graphOf(other));
}
