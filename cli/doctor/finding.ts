/** `fail` keeps something from running, `warn` costs speed or a feature, and `unknown` could not be checked. */
export type Verdict = 'ok' | 'warn' | 'fail' | 'unknown';

export interface Outcome {
  verdict: Verdict;
  found: string;
  mend?: string;
}

export interface Finding extends Outcome {
  check: string;
}

export const ok = (found: string): Outcome => ({ verdict: 'ok', found });
export const warn = (found: string, mend: string): Outcome => ({ verdict: 'warn', found, mend });
export const fail = (found: string, mend: string): Outcome => ({ verdict: 'fail', found, mend });
export const unknown = (found: string, mend: string): Outcome => ({ verdict: 'unknown', found, mend });

/** Compares the numbers that a version starts with, as in v1.31.2-gke.1. */
export function isAtLeast(version: string, least: string): boolean {
  return (/\d+(\.\d+)*/.exec(version)?.[0] ?? '').localeCompare(least, 'en', { numeric: true }) >= 0;
}

export const STATIC_CPU_MANAGER =
  "set cpuManagerPolicy: static and reservedSystemCPUs in the kubelet's configuration, drain the node, " +
  'delete /var/lib/kubelet/cpu_manager_state and restart the kubelet';
