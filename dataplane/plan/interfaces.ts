import { kernelDeviceOf, type InterfaceSpec } from '../../crds/interfaces.ts';
import { planTraffic } from './generator/index.ts';
import type { Refusal } from './plan.ts';
import { refusal } from './refusal.ts';

/** Why two interfaces cannot both be, with the field at fault in the later one. */
type Clash = (spec: InterfaceSpec, earlier: InterfaceSpec) => { path: string[]; message: string } | undefined;

const ownDevice = (earlier: InterfaceSpec, device: string): string =>
  `interface "${earlier.name}" already uses ${device}: give each interface a device of its own`;

const sameKernelDevice: Clash = (spec, earlier) => {
  const device = kernelDeviceOf(spec);
  if (device === undefined || device !== kernelDeviceOf(earlier)) return undefined;
  return {
    path: [spec.tap ? 'tap' : spec.afXdp ? 'afXdp' : 'afPacket', 'device'],
    message: ownDevice(earlier, device),
  };
};

const sameVdev: Clash = ({ vdev }, earlier) => {
  const name = vdev?.args.split(',')[0];
  if (name === undefined || name !== earlier.vdev?.args.split(',')[0]) return undefined;
  return { path: ['vdev', 'args'], message: ownDevice(earlier, name) };
};

const sameMemif: Clash = ({ memif }, { name, memif: other }) => {
  if (!memif || memif.socket !== other?.socket) return undefined;
  if (memif.role !== other.role) {
    const message = `interface "${name}" is the ${other.role} on ${memif.socket}: use the same role, or another socket`;
    return { path: ['memif', 'role'], message };
  }
  const message = `interface "${name}" already has id ${memif.id} on ${memif.socket}: give each its own id`;
  return memif.id === other.id ? { path: ['memif', 'id'], message } : undefined;
};

const samePci: Clash = ({ pci }, { name, pci: other }) => {
  if (!pci || !other) return undefined;
  const path = ['pci', 'network'];
  if (pci.network !== undefined && pci.network === other.network) {
    return { path, message: `interface "${name}" already uses network ${pci.network}: give each its own` };
  }
  if (pci.resource !== other.resource || (pci.network !== undefined && other.network !== undefined)) return undefined;
  const message = `interface "${name}" also takes a ${pci.resource}, and only networks tell them apart: give each a network`;
  return { path, message };
};

/** Two interfaces on one device would each get its packets, or fail to start. */
function firstClash(spec: InterfaceSpec, index: number, all: InterfaceSpec[]): Refusal[] {
  const clashes = all
    .slice(0, index)
    .flatMap((earlier) =>
      [sameKernelDevice, sameVdev, sameMemif, samePci].flatMap((find) => find(spec, earlier) ?? []),
    );
  return clashes
    .slice(0, 1)
    .map(({ path, message }) => refusal('InvalidSpec', ['interfaces', index, ...path], message));
}

function checkGenerator({ generator }: InterfaceSpec, index: number): Refusal[] {
  const planned = generator && planTraffic(generator, ['interfaces', index, 'generator']);
  return planned && !planned.ok ? planned.refusals : [];
}

export function checkInterfaces(interfaces: InterfaceSpec[]): Refusal[] {
  return [...interfaces.flatMap(firstClash), ...interfaces.flatMap(checkGenerator)];
}
