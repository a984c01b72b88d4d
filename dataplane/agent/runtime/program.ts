import type { AcceptedSpecs } from '../../../model/accepted-specs.ts';
import { describeRefusal, planDevice, planPipelines } from '../../plan/index.ts';
import type { Outcome, Plan } from '../../plan/plan.ts';
import { DataplaneError } from '../errors.ts';

/** Specs, and the plan that they compile to. */
export interface Program {
  specs: AcceptedSpecs;
  plan: Plan;
  /** The Pipelines that keep their running stages, even if those stages' files have changed. */
  rejectedPipelines?: string[];
}

function orThrow<Value>(outcome: Outcome<Value>): Value {
  if (outcome.ok) return outcome.value;
  throw new DataplaneError(outcome.refusals.map(describeRefusal).join('\n'));
}

export function compile(specs: AcceptedSpecs): Program {
  const device = orThrow(planDevice(specs.device.name, specs.device.spec));
  return { specs, plan: orThrow(planPipelines(device, specs.pipelines)) };
}
