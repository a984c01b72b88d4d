/** Reads the machine's CPU topology and load, and the container's CPU limit. */
import { readFileSync } from 'node:fs';

/** /proc/stat counts in ticks of this length. */
const TICK_MS = 10;

/** Returns an empty string if the file cannot be read. */
function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** Parses the kernel's list format, such as `0-2,8`. */
export function parseCpuList(list: string): number[] {
  return [...list.matchAll(/(\d+)(?:-(\d+))?/g)].flatMap(([, first, last = first]) =>
    Array.from({ length: Number(last) - Number(first) + 1 }, (_, index) => Number(first) + index),
  );
}

export function formatCpuList(cpus: number[]): string {
  const set = new Set(cpus);
  const sorted = [...set].sort((one, other) => one - other);
  const ends = sorted.filter((cpu) => !set.has(cpu + 1));
  return sorted
    .filter((cpu) => !set.has(cpu - 1))
    .map((start, index) => (start === ends[index] ? start : `${start}-${ends[index] ?? start}`))
    .join();
}

function topologyOf(cpu: number, file: string, sysfs: string): string {
  return read(`${sysfs}/devices/system/cpu/cpu${cpu}/topology/${file}`);
}

/** The hyperthreads of the CPU's core, including that CPU. */
function siblingsOf(cpu: number, sysfs: string): number[] {
  return parseCpuList(topologyOf(cpu, 'thread_siblings_list', sysfs) || String(cpu));
}

/**
 * Sorts CPUs by how well they suit a worker. One hyperthread of each core comes first, because two workers on one core
 * slow each other down. Among those, the first CPU's socket is preferred, and its core is not. The first CPU itself
 * comes last, so that it is left for Node.
 */
export function rankCpus(cpus: number[], sysfs = '/sys'): number[] {
  const [first, ...rest] = cpus;
  if (first === undefined) return [];
  const socketOf = (cpu: number): string => topologyOf(cpu, 'physical_package_id', sysfs);
  const ranks = rest.map((cpu) => {
    const siblings = siblingsOf(cpu, sysfs);
    const earlier = siblings.filter((sibling) => sibling < cpu && rest.includes(sibling)).length;
    return { cpu, earlier, isRemote: socketOf(cpu) !== socketOf(first), isBesideFirst: siblings.includes(first) };
  });
  ranks.sort(
    (one, other) =>
      one.earlier - other.earlier ||
      Number(one.isRemote) - Number(other.isRemote) ||
      Number(one.isBesideFirst) - Number(other.isBesideFirst),
  );
  return [...ranks.map(({ cpu }) => cpu), first];
}

/** The CPUs on the cores that no worker has. If there are none, the workers' siblings, and failing that, all CPUs. */
export function cpusApartFrom(workers: number[], cpus: number[], sysfs = '/sys'): number[] {
  const choices = [workers.flatMap((cpu) => siblingsOf(cpu, sysfs)), workers];
  return choices.map((taken) => cpus.filter((cpu) => !taken.includes(cpu))).find((left) => left.length > 0) ?? cpus;
}

/** The container's CFS quota as a number of CPUs, or undefined if it has none. */
export function cpuLimit(cgroup = '/sys/fs/cgroup'): number | undefined {
  const version1 = ['quota', 'period'].map((name) => read(`${cgroup}/cpu/cpu.cfs_${name}_us`)).join(' ');
  const [quota, period] = (read(`${cgroup}/cpu.max`) || version1).split(' ').map(Number);
  const limit = Number(quota) / Number(period);
  return limit > 0 ? limit : undefined;
}

/** How long each CPU has been idle, in milliseconds. */
export function idleTimes(): Map<number, number> {
  const lines = read('/proc/stat').matchAll(/^cpu(\d+) \d+ \d+ \d+ (\d+)/gm);
  return new Map([...lines].map(([, cpu, ticks]) => [Number(cpu), Number(ticks) * TICK_MS]));
}
