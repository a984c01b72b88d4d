import { formatBytes, MiB } from '../../../crds/units.ts';
import { messageOf } from '../../../service/errors.ts';
import { vectorCount } from '../../plan/memory.ts';
import type { DevicePlan, MemoryPlan } from '../../plan/plan.ts';
import { schedulerRuntimeOf } from '../kinds/index.ts';
import { DataplaneError } from '../errors.ts';
import { explainMissingPages, findMountProblem, freeHugepageBytes } from '../host/hugepages.ts';
import { native } from '../ffi/native.ts';
import type { CpuPlacement } from './cpu-placement.ts';
import { formatCpuList } from '../host/cpus.ts';
import { pciArguments } from './pci-devices.ts';
import { findVfioProblem } from '../host/vfio.ts';

/** The hugepages that Kubernetes gave the pod. Without a grant, the dataplane uses hugepages only if enough are free. */
export interface HugepageGrant {
  directory: string;
  limitBytes: number;
}

/** The amounts are checked here because the kernel overcommits: DPDK would get the memory, and be killed on touching it. */
function memoryArguments({ hugepages, pageSize, bytes }: MemoryPlan, grant?: HugepageGrant): string[] {
  const needs = `the dataplane needs ${formatBytes(bytes)}`;
  if (hugepages && grant) {
    const problem =
      grant.limitBytes < bytes
        ? `${needs} of hugepages, and the pod's limit is ${formatBytes(grant.limitBytes)}: raise hugepages-${pageSize}`
        : findMountProblem(grant.directory, pageSize);
    if (problem !== undefined) throw new DataplaneError(problem);
    return ['--huge-dir', grant.directory, '--huge-unlink', '--no-shconf'];
  }
  if (hugepages && freeHugepageBytes(pageSize) >= bytes && native().mayUseHugepages()) {
    return ['--in-memory', '--single-file-segments'];
  }
  const available = process.availableMemory();
  if (available >= bytes) return ['--no-huge', '--no-shconf'];
  throw new DataplaneError(
    `too little memory: ${needs}, and ${formatBytes(available)} is available; free some, or lower hugepages.size`,
  );
}

function openScheduler(plan: DevicePlan, { pinned, allowed }: CpuPlacement): void {
  const { driver, workers, idle, tuning } = plan;
  const device = {
    workers,
    dequeue_depth: tuning.dequeueDepth,
    enqueue_depth: tuning.enqueueDepth,
    flows_per_queue: tuning.flowsPerQueue,
    reorder_window: tuning.reorderWindow,
    max_sleep_us: idle === 'spin' ? 0 : tuning.dequeueTimeoutMicroseconds,
    vectors: vectorCount(plan),
    table_mebibytes: plan.memory.tableBytes / MiB,
    dpdk_rx_adapter: tuning.rxAdapter === 'dpdk',
    pinned: pinned.length > 0,
    oversubscribed: allowed.length < plan.threads,
    cpus: pinned,
  };
  const settings = schedulerRuntimeOf(plan).encode?.(plan) ?? Buffer.alloc(0);
  native().deviceOpen(device, driver, settings, settings.length);
}

/** Starts DPDK and the scheduler, which a process can do once. */
export function startDpdk(
  plan: DevicePlan,
  placement: CpuPlacement,
  pciAddresses: Map<string, string>,
  grant?: HugepageGrant,
): { hugepages: boolean } {
  for (const [name, address] of pciAddresses) {
    const problem = findVfioProblem(address, plan.memory.bytes);
    if (problem !== undefined) throw new DataplaneError(`interface "${name}": PCI device ${address} ${problem}`);
  }
  const memory = memoryArguments(plan.memory, grant);
  const args = [
    'evpipe',
    // EAL pins the thread that starts it, which is Node's main thread. This mapping lets that thread keep its CPUs.
    `--lcores=0@(${formatCpuList(placement.others)})`,
    ...pciArguments(pciAddresses),
    // See oversubscribed in device.h.
    ...(placement.allowed.length < plan.threads ? ['--mbuf-pool-ops-name=ring_mt_hts'] : []),
    '--no-telemetry',
    '--iova-mode=va',
    '--log-level=error',
    ...['-m', String(Math.ceil(plan.memory.bytes / MiB))],
    ...memory,
  ];
  try {
    native().start(args.length, args, plan.memory.packetBuffers);
  } catch (error) {
    if (!grant || !/memory|hugepage/i.test(messageOf(error))) throw error;
    throw new DataplaneError(`${explainMissingPages(plan.memory)}. ${messageOf(error)}`);
  }
  openScheduler(plan, placement);
  // Discard what DPDK logged during a successful start, or it would be reported as the cause of the next failure.
  native().takeLog();
  return { hugepages: !memory.includes('--no-huge') };
}
