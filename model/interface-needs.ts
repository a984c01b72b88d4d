/** What a pod must have for its interfaces. */
import { posix } from 'node:path';
import { chosen } from '../crds/fields.ts';
import { interfaceKinds, type InterfaceSpec } from '../crds/interfaces.ts';
import { MiB } from '../crds/units.ts';
import type { Volume } from '../kube/models.ts';

export const NETWORKS_ANNOTATION = 'k8s.v1.cni.cncf.io/networks';
const NETWORK_STATUS_ANNOTATION = 'k8s.v1.cni.cncf.io/network-status';
const POD_FACTS_FOLDER = '/etc/evpipe-pod';
const NETWORK_STATUS_FILE = 'network-status';
const TUN_DEVICE = '/dev/net/tun';
/** A generator's TCP conversation, with its share of a skewed mix. */
const BYTES_PER_FLOW = 96;

export interface MountedVolume {
  volume: Volume;
  mountPath: string;
}

/** `bytes` are those of its rings, which lie outside DPDK's memory. A memif server's are the peer's. */
const NEEDS: Record<keyof typeof interfaceKinds, { capabilities: string[]; bytes: number }> = {
  pcap: { capabilities: [], bytes: 0 },
  afPacket: { capabilities: ['NET_RAW'], bytes: 8 * MiB },
  afXdp: { capabilities: ['BPF', 'IPC_LOCK', 'NET_ADMIN', 'NET_RAW'], bytes: 12 * MiB },
  tap: { capabilities: ['NET_ADMIN'], bytes: 0 },
  memif: { capabilities: [], bytes: 5 * MiB },
  pci: { capabilities: ['IPC_LOCK'], bytes: 0 },
  // The checker's records, and the longest request and reply, in the agent and in the library.
  generator: { capabilities: [], bytes: 22 * MiB },
  discard: { capabilities: [], bytes: 0 },
  vdev: { capabilities: [], bytes: 0 },
};

function needsOf(interfaces: InterfaceSpec[]): (typeof NEEDS)['pcap'][] {
  return interfaces.map((spec) => NEEDS[chosen(interfaceKinds, spec).kind]);
}

export function capabilitiesFor(interfaces: InterfaceSpec[]): string[] {
  return [...new Set(needsOf(interfaces).flatMap(({ capabilities }) => capabilities))].sort();
}

export function ringBytesFor(interfaces: InterfaceSpec[]): number {
  const flows = interfaces.reduce((sum, { generator }) => sum + (generator?.flows ?? 0), 0);
  const flowBytes = Math.ceil((flows * BYTES_PER_FLOW) / MiB) * MiB;
  return needsOf(interfaces).reduce((sum, { bytes }) => sum + bytes, flowBytes);
}

/** How many of each device-plugin resource. */
export function deviceCountsFor(interfaces: InterfaceSpec[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { pci } of interfaces) if (pci) counts.set(pci.resource, (counts.get(pci.resource) ?? 0) + 1);
  return counts;
}

/** Whether the agent may have to wait for a device before it starts. */
export function mayComeLate(interfaces: InterfaceSpec[]): boolean {
  return interfaces.some(({ afPacket, afXdp, pci }) => afPacket ?? afXdp ?? pci);
}

export function networksOf(interfaces: InterfaceSpec[]): string[] {
  return interfaces.flatMap(({ pci }) => pci?.network ?? []);
}

export function networkArguments(interfaces: InterfaceSpec[]): string[] {
  return interfaces.some(({ pci }) => pci) ? ['--network-status', `${POD_FACTS_FOLDER}/${NETWORK_STATUS_FILE}`] : [];
}

/** For the dataplane alone. */
export function deviceVolumes(interfaces: InterfaceSpec[]): MountedVolume[] {
  const tun = { name: 'evpipe-tun', hostPath: { path: TUN_DEVICE, type: 'CharDevice' } };
  const fieldRef = { fieldPath: `metadata.annotations['${NETWORK_STATUS_ANNOTATION}']` };
  const facts = { name: 'evpipe-pod', downwardAPI: { items: [{ path: NETWORK_STATUS_FILE, fieldRef }] } };
  return [
    ...(interfaces.some(({ tap }) => tap) ? [{ volume: tun, mountPath: TUN_DEVICE }] : []),
    ...(interfaces.some(({ pci }) => pci) ? [{ volume: facts, mountPath: POD_FACTS_FOLDER }] : []),
  ];
}

/** The folders that hold memif sockets. An abstract socket needs none: a pod's containers share those. */
export function socketFolders(interfaces: InterfaceSpec[]): string[] {
  const files = interfaces.flatMap(({ memif }) => (memif?.socket.startsWith('/') ? memif.socket : []));
  return [...new Set(files.map((file) => posix.dirname(file)))];
}
