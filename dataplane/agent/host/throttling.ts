import { readFileSync } from 'node:fs';

/** Where a container sees its own cgroup, in version 2 and in version 1. */
const STATISTICS = [
  { file: 'cpu.stat', line: /^throttled_usec (\d+)$/m, perSecond: 1e6 },
  { file: 'cpu/cpu.stat', line: /^throttled_time (\d+)$/m, perSecond: 1e9 },
];

/** The agent's own start-up can be throttled for up to this long. */
const NOTABLE_SECONDS = 2;

/** How long a CPU limit has throttled this container, or undefined if the kernel does not report it. */
export function throttledSeconds(cgroup = '/sys/fs/cgroup'): number | undefined {
  for (const { file, line, perSecond } of STATISTICS) {
    try {
      const time = line.exec(readFileSync(`${cgroup}/${file}`, 'utf8'))?.[1];
      if (time !== undefined) return Number(time) / perSecond;
    } catch {
      continue;
    }
  }
  return undefined;
}

/** Returns a function that gives a warning once the container has been throttled for NOTABLE_SECONDS from now. */
export function watchThrottling(cgroup?: string): () => string | undefined {
  const atStart = throttledSeconds(cgroup) ?? 0;
  return () =>
    (throttledSeconds(cgroup) ?? 0) - atStart > NOTABLE_SECONDS
      ? "the CPU limit has throttled the workers: raise resources.limits.cpu, or use the kubelet's static CPU manager"
      : undefined;
}
