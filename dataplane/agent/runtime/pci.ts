/** Finds which PCI device each `pci` interface means, from what the device plugin and Multus tell the pod. */
import { readFileSync } from 'node:fs';
import { z } from 'zod';
import type { InterfaceSpec } from '../../../crds/interfaces.ts';
import { messageOf } from '../../../service/errors.ts';
import { DataplaneError } from '../errors.ts';

const PCI_ADDRESS = /^[0-9a-f]{4,8}:[0-9a-f]{2}:[0-9a-f]{2}\.[0-7]$/;

const networkStatus = z.array(
  z.object({
    name: z.string(),
    'device-info': z.object({ pci: z.object({ 'pci-address': z.string() }).partial().optional() }).optional(),
  }),
);

/** The file that holds the pod's network-status annotation, and the namespace of networks that name none. */
export interface Networks {
  statusFile: string;
  namespace?: string;
}

type Pci = NonNullable<InterfaceSpec['pci']>;

/** Dots and the slash become underscores, and hyphens stay. */
function variableOf(resource: string): string {
  return `PCIDEVICE_${resource.replaceAll(/[./]/g, '_').toUpperCase()}`;
}

function grantedAddresses(resource: string, env: NodeJS.ProcessEnv): string[] {
  const variable = variableOf(resource);
  const value = env[variable];
  if (!value) {
    throw new Error(`${variable} is not set: the SR-IOV device plugin sets it to the PCI addresses of ${resource}`);
  }
  const addresses = value.toLowerCase().split(',');
  if (addresses.every((address) => PCI_ADDRESS.test(address))) return addresses;
  throw new Error(`${variable} is "${value}": it must hold PCI addresses, such as 0000:3b:02.1`);
}

function readNetworkStatus(file: string): z.output<typeof networkStatus> {
  const text = readFileSync(file, 'utf8');
  if (text.trim() === '') throw new Error('the pod has no network-status annotation yet: check that Multus runs');
  try {
    return networkStatus.parse(JSON.parse(text));
  } catch (error) {
    throw new Error("the pod's network-status annotation is not a list of networks", { cause: error });
  }
}

function addressOnNetwork(network: string, { statusFile, namespace }: Networks): string {
  const all = readNetworkStatus(statusFile);
  // Older releases of Multus leave the pod's own namespace out.
  const inFull = (name: string): string => (name.includes('/') ? name : `${namespace ?? ''}/${name}`);
  const [entry, ...more] = all.filter(({ name }) => inFull(name) === inFull(network));
  if (!entry)
    throw new Error(`the pod is not on network ${network}: it is on ${all.map(({ name }) => name).join(', ')}`);
  if (more.length > 0) throw new Error(`the pod is on network ${network} more than once: attach it once`);
  const address = entry['device-info']?.pci?.['pci-address'];
  if (address !== undefined) return address.toLowerCase();
  const mend = 'give its NetworkAttachmentDefinition the annotation k8s.v1.cni.cncf.io/resourceName';
  throw new Error(`network ${network} has no PCI device: ${mend}`);
}

/** The order of the plugin's addresses means nothing, so with more than one it takes a network to choose. */
function findAddress({ resource, network }: Pci, env: NodeJS.ProcessEnv, networks?: Networks): string {
  const granted = grantedAddresses(resource, env);
  if (network !== undefined && networks) {
    const address = addressOnNetwork(network, networks);
    if (granted.includes(address)) return address;
    throw new Error(
      `network ${network} has device ${address}, which is no ${resource} of this container: correct resource`,
    );
  }
  const [only, ...more] = granted;
  if (only !== undefined && more.length === 0) return only;
  const mend = networks ? 'give network to say which' : `set ${variableOf(resource)} to one address`;
  throw new Error(`there are ${granted.length} devices of ${resource}: ${mend}`);
}

/** Addresses by interface name. `networks` is absent outside a pod. */
export function findPciAddresses(
  interfaces: InterfaceSpec[],
  networks?: Networks,
  env = process.env,
): Map<string, string> {
  const addresses = new Map<string, string>();
  for (const { name, pci } of interfaces) {
    if (!pci) continue;
    try {
      const address = findAddress(pci, env, networks);
      const [owner] = [...addresses].find(([, taken]) => taken === address) ?? [];
      if (owner !== undefined) throw new Error(`interface "${owner}" already uses PCI device ${address}`);
      addresses.set(name, address);
    } catch (error) {
      throw new DataplaneError(`interface "${name}": ${messageOf(error)}`);
    }
  }
  return addresses;
}

/** DPDK looks at these devices and at no other. */
export function pciArguments(addresses: Map<string, string>): string[] {
  return addresses.size === 0 ? ['--no-pci'] : [...addresses.values()].flatMap((address) => ['-a', address]);
}
