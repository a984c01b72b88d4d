import { readFileSync } from 'node:fs';

/** Where a container sees its own cgroup, in version 2 and in version 1. */
const STATISTICS = [
  { file: 'cpu.stat', line: /^throttled_usec (\d+)$/m, perSecond: 1e6 },
  { file: 'cpu/cpu.stat', line: /^throttled_time (\d+)$/m, perSecond: 1e9 },
];

/** Less than this may be the agent's own start. */
const NOTABLE_SECONDS = 2;

/** For how long a CPU limit has held this container back. Undefined where the kernel does not say. */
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

/** Gives a function that warns once the limit has cost the workers notable time, counted from now. */
export function watchThrottling(cgroup?: string): () => string | undefined {
  const atStart = throttledSeconds(cgroup) ?? 0;
  return () =>
    (throttledSeconds(cgroup) ?? 0) - atStart > NOTABLE_SECONDS
      ? "the CPU limit has throttled the workers: raise resources.limits.cpu, or use the kubelet's static CPU manager"
      : undefined;
}
