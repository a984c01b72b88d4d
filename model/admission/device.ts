import { eventDeviceSpec, type EventDeviceSpec } from '../../crds/event-device.ts';
import { planDevice } from '../../dataplane/plan/index.ts';
import type { DevicePlan, Outcome } from '../../dataplane/plan/plan.ts';
import { unless } from '../../dataplane/plan/refusal.ts';
import { parseOverlay, type PodOverlay } from './pod-overlay.ts';
import { checkResources } from './pod-resources.ts';
import { parseSpec } from './parse-spec.ts';

export interface DeviceIdentity {
  namespace: string;
  name: string;
  uid: string;
  generation: number;
}

/** One generation of an EventDevice that has passed every check that needs no cluster. */
export interface DeployableDevice extends DeviceIdentity {
  spec: EventDeviceSpec;
  plan: DevicePlan;
  overlay: PodOverlay;
}

/** Validates the fields that configure the pods. The planner does not read these fields. */
export function checkPodSettings(spec: EventDeviceSpec, plan: DevicePlan): Outcome<PodOverlay> {
  const overlay = parseOverlay(spec.podTemplate);
  return overlay.ok ? unless(checkResources(plan, spec.resources), overlay.value) : overlay;
}

export function checkDevice(identity: DeviceIdentity, rawSpec: unknown): Outcome<DeployableDevice> {
  const { namespace, name, uid, generation } = identity;
  const spec = parseSpec(eventDeviceSpec, rawSpec);
  if (!spec.ok) return spec;
  const plan = planDevice(name, spec.value);
  if (!plan.ok) return plan;
  const overlay = checkPodSettings(spec.value, plan.value);
  if (!overlay.ok) return overlay;
  const value = { namespace, name, uid, generation, spec: spec.value, plan: plan.value, overlay: overlay.value };
  return { ok: true, value };
}
