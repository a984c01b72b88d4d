import { existsSync, readdirSync, readFileSync, statfsSync } from 'node:fs';
import { formatBytes, MiB, toBytes } from '../../../crds/units.ts';
import type { MemoryPlan } from '../../plan/plan.ts';

const HUGETLBFS_MAGIC = 0x958458f6;

/** Returns undefined if the file is missing or holds no number, such as a limit of `max`. */
function readNumber(path: string): number | undefined {
  try {
    const number = Number.parseInt(readFileSync(path, 'utf8'));
    return Number.isNaN(number) ? undefined : number;
  } catch {
    return undefined;
  }
}

/** The free hugepage memory, within the limit of this process's cgroup. */
export function freeHugepageBytes(pageSize: MemoryPlan['pageSize'], sysfs = '/sys'): number {
  const pageBytes = toBytes(pageSize);
  const pages = (file: string): number =>
    readNumber(`${sysfs}/kernel/mm/hugepages/hugepages-${pageBytes / 1024}kB/${file}`) ?? 0;
  const label = pageSize === '1Gi' ? '1GB' : `${pageBytes / MiB}MB`;
  const cgroup = (file: string): number | undefined => readNumber(`${sysfs}/fs/cgroup/hugetlb.${label}.${file}`);
  const allowed = (cgroup('max') ?? Infinity) - (cgroup('current') ?? 0);
  return Math.min((pages('free_hugepages') - pages('resv_hugepages')) * pageBytes, allowed);
}

/** With a wrong mount, DPDK would either find no pages without saying why, or take pages of another size. */
export function findMountProblem(directory: string, pageSize: MemoryPlan['pageSize']): string | undefined {
  const mount = existsSync(directory) ? statfsSync(directory) : undefined;
  if (mount?.type === HUGETLBFS_MAGIC && mount.bsize === toBytes(pageSize)) return undefined;
  return `${directory} is not a hugetlbfs of ${pageSize} pages: leave the operator's volume there as it is in spec.podTemplate`;
}

/** Says why a pod may not get the hugepages that Kubernetes granted it. */
export function explainMissingPages({ pageSize, bytes }: MemoryPlan, sysfs = '/sys'): string {
  const free = Math.max(0, freeHugepageBytes(pageSize, sysfs));
  if (free < bytes) {
    const fix = 'reserve more and restart its kubelet, or stop what holds them outside Kubernetes';
    return `the node has ${formatBytes(free)} of ${pageSize} pages to give, and the dataplane needs ${formatBytes(bytes)}: ${fix}`;
  }
  return "if pages were reserved after the node's kubelet started, restart that; and keep the pod's fsGroup";
}

/** Warns if none of `cpus` is on a NUMA node that has hugepages, because every packet then crosses between sockets. */
export function findNumaWarning(cpus: number[], pageSize: MemoryPlan['pageSize'], sysfs = '/sys'): string | undefined {
  const root = `${sysfs}/devices/system/node`;
  const pool = `hugepages/hugepages-${toBytes(pageSize) / 1024}kB/nr_hugepages`;
  const withPages = (existsSync(root) ? readdirSync(root) : []).filter((node) => readNumber(`${root}/${node}/${pool}`));
  const isNear = withPages.some((node) => cpus.some((cpu) => existsSync(`${root}/${node}/cpu${cpu}`)));
  if (isNear || withPages.length === 0) return undefined;
  const fix = "reserve pages on every NUMA node, or turn on the kubelet's memory manager";
  return `the hugepages are on NUMA ${withPages.join(' and ')}, and the workers' CPUs are not, so throughput is lower: ${fix}`;
}
