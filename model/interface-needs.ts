/** Adds up what a pod must have for its interfaces. Each kind states its own needs, in dataplane/interfaces/KIND. */
import { interfaceKinds, type InterfaceSpec } from '../crds/interfaces.ts';
import type { MountedVolume, PodNeeds } from '../dataplane/plan/interface-traits.ts';
import { interfaceKindOf, traitsOf } from '../dataplane/plan/kinds/index.ts';
import type { DevicePlan } from '../dataplane/plan/plan.ts';

export type { MountedVolume };

export const NETWORKS_ANNOTATION = 'k8s.v1.cni.cncf.io/networks';

function needsOf(interfaces: InterfaceSpec[]): PodNeeds[] {
  return interfaces.map((spec) => traitsOf(spec).pod ?? {});
}

export function capabilitiesFor(interfaces: InterfaceSpec[]): string[] {
  return [...new Set(needsOf(interfaces).flatMap(({ capabilities = [] }) => capabilities))].sort();
}

/** The ordinary memory that the interfaces take outside DPDK's own. */
export function memoryBytesFor({ interfaceTraits }: DevicePlan): number {
  return Object.values(interfaceTraits).reduce((sum, { pod }) => sum + (pod?.memoryBytes ?? 0), 0);
}

/** How many devices of each device-plugin resource the pod must request. */
export function deviceCountsFor(interfaces: InterfaceSpec[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { resource } of needsOf(interfaces)) if (resource) counts.set(resource, (counts.get(resource) ?? 0) + 1);
  return counts;
}

/** Whether the agent may have to wait for a device before it starts. */
export function waitsForDevices(interfaces: InterfaceSpec[]): boolean {
  return needsOf(interfaces).some(({ waitsForDevice }) => waitsForDevice);
}

export function networksOf(interfaces: InterfaceSpec[]): string[] {
  return needsOf(interfaces).flatMap(({ network }) => network ?? []);
}

export function agentFlagsFor(interfaces: InterfaceSpec[]): string[] {
  return [...new Map(needsOf(interfaces).flatMap(({ agentFlags = {} }) => Object.entries(agentFlags)))].flat();
}

/** The volumes for the dataplane's container alone. Keep their order, because a change would restart pods on an upgrade. */
export function deviceVolumes(interfaces: InterfaceSpec[]): MountedVolume[] {
  const byKind = Object.keys(interfaceKinds).flatMap((kind) =>
    interfaces.filter((spec) => interfaceKindOf(spec).name === kind),
  );
  const mounts = needsOf(byKind).flatMap(({ volume }) => volume ?? []);
  return [...new Map(mounts.map((mount) => [mount.volume.name, mount])).values()];
}

/** The folders that all of the pod's containers share. */
export function sharedFolders(interfaces: InterfaceSpec[]): string[] {
  return [...new Set(needsOf(interfaces).flatMap(({ sharedFolder }) => sharedFolder ?? []))];
}
