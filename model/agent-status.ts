import { z } from 'zod';
import { report } from '../crds/report.ts';

export const AGENT_PORT = 9464;

/** The running scheduler's driver, capabilities and limits. */
export const schedulerInfo = z.object({
  driver: z.string(),
  dpdkVersion: z.string(),
  capabilities: z.array(z.string()),
  limits: z.record(z.string(), z.number().min(0)),
});

const running = z.object({ uid: z.string().optional(), generation: z.int() });

const link = z.object({ up: z.boolean(), whyDown: z.string().optional() });

/** Where the agent's threads run. CPUs are given in the kernel's list format, such as `0-2,8`. */
const cpuStatus = z.object({
  allowed: z.string(),
  pinned: z.boolean(),
  /** The CPUs of each `worker-N`, of the `scheduler`, of all `scripts` together, and of all `others`. */
  threads: z.record(z.string(), z.string()),
});

/** An agent's response to GET /status while it waits for a missing device, before anything runs. */
export const agentWaiting = z.object({ waitingFor: z.string() });

/** An agent's response to GET /status once its dataplane runs. */
export const agentStatus = z.object({
  /** The instance ID changes when the process restarts, which also resets all counters. */
  instance: z.string(),
  device: running,
  pipelines: z.record(z.string(), running),
  /** The error that prevented the agent from applying the newest specs. */
  applyError: z.string().optional(),
  warnings: z.array(z.string()),
  /** The link states, by interface name. Agents of earlier releases do not report them. */
  links: z.record(z.string(), link).optional(),
  /** Agents of earlier releases do not report this. */
  cpus: cpuStatus.optional(),
  scheduler: schedulerInfo,
  report,
});

export type SchedulerInfo = z.output<typeof schedulerInfo>;
export type CpuStatus = z.output<typeof cpuStatus>;
export type Link = z.output<typeof link>;
export type AgentWaiting = z.output<typeof agentWaiting>;
export type AgentStatus = z.output<typeof agentStatus>;
