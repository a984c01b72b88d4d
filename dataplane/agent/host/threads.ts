/** Lists this process's threads, and reads and sets their CPU affinity. Thread id 0 is the calling thread. */
import { readdirSync, readFileSync } from 'node:fs';
import koffi from 'koffi';

/** The size of the C library's cpu_set_t. */
const MASK_BYTES = 128;

const libc = koffi.load(null);
const getMask = libc.func('int sched_getaffinity(int, size_t, void *)');
const setMask = libc.func('int sched_setaffinity(int, size_t, const void *)');

/** Returns an empty string if the thread has ended. */
function read(thread: number, file: string): string {
  try {
    return readFileSync(`/proc/self/task/${thread}/${file}`, 'utf8').trim();
  } catch {
    return '';
  }
}

export function listThreads(): { id: number; name: string }[] {
  return readdirSync('/proc/self/task').map((id) => ({ id: Number(id), name: read(Number(id), 'comm') }));
}

/** How long the thread has waited for a CPU in all, in milliseconds. It is NaN if the kernel does not say. */
export function waitTime(thread: number): number {
  return Number(read(thread, 'schedstat').split(' ')[1]) / 1e6;
}

/** Returns no CPUs if the thread has ended. */
export function affinityOf(thread: number): number[] {
  const mask = Buffer.alloc(MASK_BYTES);
  getMask(thread, mask.length, mask);
  const cpus: number[] = [];
  mask.forEach((bits, index) => {
    for (let bit = 0; bits >> bit; bit++) if ((bits >> bit) & 1) cpus.push(8 * index + bit);
  });
  return cpus;
}

/** This has no effect if the thread has ended, or if none of the CPUs is in the cpuset any more. */
export function setAffinity(thread: number, cpus: number[]): void {
  const mask = Buffer.alloc(MASK_BYTES);
  for (const cpu of cpus) mask[cpu >> 3] = (mask[cpu >> 3] ?? 0) | (1 << (cpu & 7));
  setMask(thread, mask.length, mask);
}

/**
 * The online CPUs of the process's cpuset. The kernel cuts a mask of all CPUs down to those, which works wherever the
 * cgroup is mounted, and in both of its versions.
 */
export function readCpuset(): number[] {
  const own = affinityOf(0);
  setMask(0, MASK_BYTES, Buffer.alloc(MASK_BYTES, 0xff));
  const cpuset = affinityOf(0);
  setAffinity(0, own);
  return cpuset;
}
