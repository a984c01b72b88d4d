import type { Refusal } from '../dataplane/plan/plan.ts';
import { describeRefusal } from '../dataplane/plan/index.ts';

/**
 * Every reason why a resource may not be Ready, worst first. A `stalled` reason needs a person to act, and it makes
 * `helm --wait` fail. A `fault` may clear by itself. `progress` is normal, and creates no Event.
 */
export const SEVERITIES = {
  InvalidSpec: 'stalled',
  InvalidFilter: 'stalled',
  UnknownInterface: 'stalled',
  UnknownReference: 'stalled',
  IngressConflict: 'stalled',
  DriverLimit: 'stalled',
  InsufficientMemory: 'stalled',
  SpecsTooLarge: 'stalled',
  InvalidPod: 'stalled',
  BreaksPipeline: 'stalled',
  NameConflict: 'stalled',
  PodSecurity: 'stalled',
  ImageUnusable: 'stalled',
  CrashLoop: 'stalled',
  ApplyFailed: 'stalled',
  DeviceNotFound: 'fault',
  DeviceNotAccepted: 'fault',
  WriteFailed: 'fault',
  PodCreationFailed: 'fault',
  NoMatchingNodes: 'fault',
  InsufficientHugepages: 'fault',
  InsufficientCPU: 'fault',
  Unschedulable: 'fault',
  ImagePullFailed: 'fault',
  ContainerFailed: 'fault',
  InterfaceMissing: 'fault',
  PodRejected: 'fault',
  AgentUnreachable: 'fault',
  AwaitingPodDeletion: 'progress',
  AwaitingCleanup: 'progress',
  PodsPending: 'progress',
  PodNotReady: 'progress',
  RollingOut: 'progress',
  Programming: 'progress',
} as const;

export type Reason = keyof typeof SEVERITIES;

export interface Problem {
  reason: Reason;
  /** Says what is wrong, and what to do about it. */
  message: string;
}

const RANKS = new Map(Object.keys(SEVERITIES).map((reason, rank) => [reason, rank]));

export function worstFirst(one: Problem, other: Problem): number {
  return (RANKS.get(one.reason) ?? 0) - (RANKS.get(other.reason) ?? 0);
}

export function isProgress(reason = ''): boolean {
  return SEVERITIES[reason as Reason] === 'progress';
}

export function problemOf(refusals: Refusal[]): Problem | undefined {
  const [first] = refusals;
  return first && { reason: first.reason, message: refusals.map(describeRefusal).join('; ') };
}
