import { dataplaneSettings } from '../crds/event-device.ts';
import { planDevice } from '../dataplane/plan/index.ts';
import type { DevicePlan } from '../dataplane/plan/plan.ts';

/** Returns the plan of an EventDevice with default settings. */
export function defaultDevicePlan(): DevicePlan {
  const plan = planDevice('usual', dataplaneSettings.parse({ interfaces: [{ name: 'out', discard: {} }] }));
  if (!plan.ok) throw new Error('the planner refused a device with default settings');
  return plan.value;
}
