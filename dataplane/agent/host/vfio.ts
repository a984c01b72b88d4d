import { accessSync, constants, existsSync, readFileSync, readlinkSync } from 'node:fs';
import { basename } from 'node:path';

const CAP_IPC_LOCK = 1n << 14n;

function linkedName(path: string): string | undefined {
  return existsSync(path) ? basename(readlinkSync(path)) : undefined;
}

function mayOpen(path: string): boolean {
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** vfio pins all of DPDK's memory, which counts against the limit on locked memory. */
function mayPin(bytes: number, root: string): boolean {
  const capabilities = /^CapEff:\s+(\w+)/m.exec(readFileSync(`${root}/proc/self/status`, 'utf8'))?.[1] ?? '0';
  const limit = /^Max locked memory\s+(\d+)/m.exec(readFileSync(`${root}/proc/self/limits`, 'utf8'))?.[1];
  return (BigInt(`0x${capabilities}`) & CAP_IPC_LOCK) !== 0n || limit === undefined || Number(limit) >= bytes;
}

/** Says why DPDK could not use a device that is bound to vfio-pci. DPDK itself would skip the device without a reason. */
export function findVfioProblem(address: string, memoryBytes: number, root = ''): string | undefined {
  const device = `${root}/sys/bus/pci/devices/${address}`;
  const group = linkedName(`${device}/iommu_group`);
  if (group === undefined || linkedName(`${device}/driver`) !== 'vfio-pci') return undefined;

  const node = `/dev/vfio/${group}`;
  if (existsSync(`${root}/dev/vfio/noiommu-${group}`)) {
    return "is in vfio's no-IOMMU mode, which evpipe does not support: give the node an IOMMU, or use afXdp";
  }
  if (!existsSync(root + node)) return `has no ${node} here: take it from a device plugin that hands out vfio devices`;
  if (!mayOpen(root + node)) {
    return `needs ${node}, which this user may not open: run as user 0, or set the runtime's device_ownership_from_security_context`;
  }
  if (mayPin(memoryBytes, root)) return undefined;
  return 'needs more locked memory than this process may have: run as user 0 with IPC_LOCK, or raise ulimit -l';
}
