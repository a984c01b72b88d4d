/** The PCI devices that the interfaces use. DPDK must be told of them when it starts. */
import type { InterfaceSpec } from '../../../crds/interfaces.ts';
import { messageOf } from '../../../service/errors.ts';
import { DataplaneError } from '../errors.ts';
import { interfaceRuntimeOf } from '../kinds/index.ts';
import type { Networks } from '../kinds/interface-runtime.ts';

/** Returns the addresses by interface name. `networks` is absent outside a pod. */
export function findPciAddresses(interfaces: InterfaceSpec[], networks?: Networks): Map<string, string> {
  const addresses = new Map<string, string>();
  for (const spec of interfaces) {
    const { runtime, settings } = interfaceRuntimeOf(spec);
    try {
      const address = runtime.findPciAddress?.(settings, networks);
      if (address === undefined) continue;
      const [owner] = [...addresses].find(([, taken]) => taken === address) ?? [];
      if (owner !== undefined) throw new Error(`interface "${owner}" already uses PCI device ${address}`);
      addresses.set(spec.name, address);
    } catch (error) {
      throw new DataplaneError(`interface "${spec.name}": ${messageOf(error)}`);
    }
  }
  return addresses;
}

/** The EAL arguments that make DPDK probe these devices and no others. */
export function pciArguments(addresses: Map<string, string>): string[] {
  return addresses.size === 0 ? ['--no-pci'] : [...addresses.values()].flatMap((address) => ['-a', address]);
}
