/** Finds a `pci` interface's device from what the device plugin and Multus tell the pod. */
import { readFileSync } from 'node:fs';
import { z } from 'zod';
import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceRuntime, Networks } from '../../agent/kinds/interface-runtime.ts';
import { toQueueSettings } from '../queues.ts';
import * as abi from './abi.ts';

const PCI_ADDRESS = /^[0-9a-f]{4,8}:[0-9a-f]{2}:[0-9a-f]{2}\.[0-7]$/;

const networkStatus = z.array(
  z.object({
    name: z.string(),
    'device-info': z.object({ pci: z.object({ 'pci-address': z.string() }).partial().optional() }).optional(),
  }),
);

/** The SR-IOV device plugin's variable for a resource. Dots and the slash become underscores, and hyphens stay. */
function variableOf(resource: string): string {
  return `PCIDEVICE_${resource.replaceAll(/[./]/g, '_').toUpperCase()}`;
}

function allocatedAddresses(resource: string): string[] {
  const variable = variableOf(resource);
  const value = process.env[variable];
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
  const qualified = (name: string): string => (name.includes('/') ? name : `${namespace ?? ''}/${name}`);
  const [entry, ...more] = all.filter(({ name }) => qualified(name) === qualified(network));
  if (!entry) {
    throw new Error(`the pod is not on network ${network}: it is on ${all.map(({ name }) => name).join(', ')}`);
  }
  if (more.length > 0) throw new Error(`the pod is on network ${network} more than once: attach it once`);
  const address = entry['device-info']?.pci?.['pci-address'];
  if (address !== undefined) return address.toLowerCase();
  const fix = 'give its NetworkAttachmentDefinition the annotation k8s.v1.cni.cncf.io/resourceName';
  throw new Error(`network ${network} has no PCI device: ${fix}`);
}

/** The device plugin lists addresses in no fixed order, so a network is needed to choose among several. */
function findPciAddress({ resource, network }: InterfaceSettings<'pci'>, networks?: Networks): string {
  const allocated = allocatedAddresses(resource);
  if (network !== undefined && networks) {
    const address = addressOnNetwork(network, networks);
    if (allocated.includes(address)) return address;
    throw new Error(
      `network ${network} has device ${address}, which is not one of this container's ${resource} devices: correct the interface's resource`,
    );
  }
  const [only, ...more] = allocated;
  if (only !== undefined && more.length === 0) return only;
  const fix = networks ? "set the interface's network to choose one" : `set ${variableOf(resource)} to one address`;
  throw new Error(`there are ${allocated.length} devices of ${resource}: ${fix}`);
}

export default {
  findPciAddress,
  encode: (_, context) =>
    abi.settings.encode({ address: context.pciAddress ?? '', mtu: context.mtu, queues: toQueueSettings(context) }),
} satisfies InterfaceRuntime<InterfaceSettings<'pci'>>;
