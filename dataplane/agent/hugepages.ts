import { readFileSync } from 'node:fs';
import { MiB, toBytes } from '../../crds/units.ts';
import type { MemoryPlan } from '../plan/plan.ts';

/** Undefined where the file is missing or holds no number, as a limit of `max` does not. */
function readNumber(path: string): number | undefined {
  try {
    const number = Number.parseInt(readFileSync(path, 'utf8'));
    return Number.isNaN(number) ? undefined : number;
  } catch {
    return undefined;
  }
}

/** What the kernel has to spare, or less in a container whose cgroup allows less. */
export function freeHugepageBytes(pageSize: MemoryPlan['pageSize'], sysfs = '/sys'): number {
  const pageBytes = toBytes(pageSize);
  const pages = (file: string): number =>
    readNumber(`${sysfs}/kernel/mm/hugepages/hugepages-${pageBytes / 1024}kB/${file}`) ?? 0;
  const label = pageSize === '1Gi' ? '1GB' : `${pageBytes / MiB}MB`;
  const cgroup = (file: string): number | undefined => readNumber(`${sysfs}/fs/cgroup/hugetlb.${label}.${file}`);
  const allowed = (cgroup('max') ?? Infinity) - (cgroup('current') ?? 0);
  return Math.min((pages('free_hugepages') - pages('resv_hugepages')) * pageBytes, allowed);
}
