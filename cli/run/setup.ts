import { isDeepStrictEqual } from 'node:util';
import type { AcceptedSpecs } from '../../crds/accepted-specs.ts';
import { dataplaneSettings } from '../../crds/event-device.ts';
import { API_VERSION } from '../../crds/fields.ts';
import { formatBytes } from '../../crds/units.ts';
import type { MemoryPlan, Plan } from '../../dataplane/plan/plan.ts';
import type { Logger } from '../../service/logger.ts';
import { InputError } from '../input-error.ts';
import { admit } from '../manifests/admission.ts';
import { chooseDevice, groupByDevice, qualifiedName, type DeviceGroup } from '../manifests/devices.ts';
import { refuseIfAny } from '../manifests/problems.ts';
import { readResources, type ManifestOptions } from '../manifests/resources.ts';
import { withCaptures, type CaptureOptions } from './captures.ts';
import { freeHugepageBytes } from './hugepages.ts';

export interface SetupOptions extends ManifestOptions, CaptureOptions {
  device?: string;
}

/** What a run hands to the dataplane, and the plan that follows from it. */
export interface Setup {
  specs: AcceptedSpecs;
  plan: Plan;
  /** NAMESPACE/NAME of the EventDevice. */
  device: string;
}

/** Counts changes as the API server does, so that /status tells which edit is running. */
function withGeneration<Spec>(
  name: string,
  spec: Spec,
  earlier: { name: string; generation: number; spec: Spec }[],
): (typeof earlier)[number] {
  const before = earlier.find((resource) => resource.name === name);
  return { name, spec, generation: (before?.generation ?? 0) + (isDeepStrictEqual(before?.spec, spec) ? 0 : 1) };
}

function toSpecs({ device, pipelines }: DeviceGroup, earlier: AcceptedSpecs | undefined): AcceptedSpecs {
  const settings = Object.fromEntries(Object.entries(device.spec).filter(([key]) => key in dataplaneSettings.shape));
  return {
    apiVersion: API_VERSION,
    device: withGeneration(device.metadata.name, settings as typeof device.spec, earlier ? [earlier.device] : []),
    pipelines: pipelines.map(({ metadata, spec }) => withGeneration(metadata.name, spec, earlier?.pipelines ?? [])),
  };
}

function canUseHugepages({ hugepages, pageSize, bytes }: MemoryPlan, log: Logger): boolean {
  if (!hugepages) return false;
  const free = freeHugepageBytes(pageSize);
  if (free < bytes) log.debug({ needed: formatBytes(bytes), free: formatBytes(free) }, 'too few hugepages are free');
  return free >= bytes;
}

/** Reads the manifests and fits them to this machine. `running` is the setup that a change would replace. */
export async function loadSetup(options: SetupOptions, log: Logger, running?: Setup): Promise<Setup> {
  const { groups, problems } = groupByDevice(await readResources(options));
  refuseIfAny(problems);
  const group = chooseDevice(groups, running?.device ?? options.device);
  const { device, pipelines } = group;
  if (pipelines.length === 0 && !running) {
    throw new InputError(`no Pipeline attaches to EventDevice "${device.metadata.name}": add one with -f`);
  }

  const ingress = pipelines.flatMap(({ spec }) => spec.ingress.map((entry) => entry.interface));
  device.spec.interfaces = withCaptures(device.spec.interfaces, options, ingress);
  const { memory } = admit(group).device;
  // A running dataplane holds the pages that were free, so they are counted only once.
  const enabled = running ? memory.hugepages && running.plan.device.memory.hugepages : canUseHugepages(memory, log);
  device.spec.hugepages = { ...device.spec.hugepages, enabled };

  return { specs: toSpecs(group, running?.specs), plan: admit(group), device: qualifiedName(device) };
}
