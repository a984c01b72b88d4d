import { InputError } from '../input-error.ts';
import { suggest } from '../suggestions.ts';
import { describeProblem } from './problems.ts';
import type { Resource } from './resources.ts';

/** An EventDevice with the Pipelines that attach to it, oldest first. */
export interface DeviceGroup {
  device: Resource<'EventDevice'>;
  pipelines: Resource<'Pipeline'>[];
}

export function qualifiedName({ namespace, metadata }: Resource): string {
  return `${namespace}/${metadata.name}`;
}

/** Pipelines with no creationTimestamp come last, in the order in which they were read. */
export function pipelinesOldestFirst(resources: Resource[]): Resource<'Pipeline'>[] {
  const createdAt = ({ metadata }: Resource): number =>
    Date.parse(metadata.creationTimestamp ?? '') || Number.MAX_SAFE_INTEGER;
  return resources.filter((resource) => resource.kind === 'Pipeline').sort((a, b) => createdAt(a) - createdAt(b));
}

function describeMissingDevice({ spec, namespace, locate }: Resource<'Pipeline'>, groups: DeviceGroup[]): string {
  const devices = groups.map(({ device }) => device);
  const elsewhere = devices.find(({ metadata }) => metadata.name === spec.device);
  const names = devices.filter((device) => device.namespace === namespace).map(({ metadata }) => metadata.name);
  const fix = names.length > 0 ? suggest(spec.device, names) : 'add its manifest with -f';
  const message = elsewhere
    ? `EventDevice "${spec.device}" is in namespace ${elsewhere.namespace}, but this Pipeline is in ${namespace}: put both in the same namespace`
    : `found no EventDevice "${spec.device}": ${fix}`;
  return describeProblem(locate, { path: ['spec', 'device'], message });
}

/** `problems` has a message for each Pipeline whose EventDevice is not among the resources. */
export function groupByDevice(resources: Resource[]): { groups: DeviceGroup[]; problems: string[] } {
  const byName = new Map<string, DeviceGroup>();
  for (const resource of resources) {
    if (resource.kind === 'EventDevice') byName.set(qualifiedName(resource), { device: resource, pipelines: [] });
  }
  const groups = [...byName.values()];
  const problems: string[] = [];
  for (const pipeline of pipelinesOldestFirst(resources)) {
    const group = byName.get(`${pipeline.namespace}/${pipeline.spec.device}`);
    if (group) group.pipelines.push(pipeline);
    else problems.push(describeMissingDevice(pipeline, groups));
  }
  return { groups, problems };
}

/** Returns the group that `--device` names, as NAME or NAMESPACE/NAME, or the only group if it names none. */
export function chooseDevice(groups: DeviceGroup[], wanted: string | undefined): DeviceGroup {
  const isAmbiguous = new Set(groups.map(({ device }) => device.metadata.name)).size < groups.length;
  const names = groups.map(({ device }) => (isAmbiguous ? qualifiedName(device) : device.metadata.name));
  const [chosen, ...others] = groups.filter(
    ({ device }) => wanted === undefined || wanted === device.metadata.name || wanted === qualifiedName(device),
  );
  if (!chosen)
    throw new InputError(`--device: found no EventDevice "${wanted ?? ''}": ${suggest(wanted ?? '', names)}`);
  if (others.length > 0) throw new InputError(`found several EventDevices: give --device one of ${names.join(', ')}`);
  return chosen;
}
