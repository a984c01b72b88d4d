/** `fail` prevents something from running, `warn` costs speed or a feature, and `unknown` could not be checked. */
export type Verdict = 'ok' | 'warn' | 'fail' | 'unknown';

export interface Outcome {
  verdict: Verdict;
  found: string;
  /** How to fix the problem. `-o json` prints this key, so its name cannot change. */
  mend?: string;
}

export interface Finding extends Outcome {
  check: string;
}

export const ok = (found: string): Outcome => ({ verdict: 'ok', found });
export const warn = (found: string, fix: string): Outcome => ({ verdict: 'warn', found, mend: fix });
export const fail = (found: string, fix: string): Outcome => ({ verdict: 'fail', found, mend: fix });
export const unknown = (found: string, fix: string): Outcome => ({ verdict: 'unknown', found, mend: fix });

/** Compares the numbers that a version starts with, as in v1.31.2-gke.1. */
export function isAtLeast(version: string, min: string): boolean {
  return (/\d+(\.\d+)*/.exec(version)?.[0] ?? '').localeCompare(min, 'en', { numeric: true }) >= 0;
}

/** The fix for a node whose CPU manager policy is not static. */
export const STATIC_CPU_MANAGER =
  "set cpuManagerPolicy: static and reservedSystemCPUs in the kubelet's configuration, drain the node, " +
  'delete /var/lib/kubelet/cpu_manager_state and restart the kubelet';
