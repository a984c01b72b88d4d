import { z } from 'zod';
import { report } from '../crds/report.ts';

export const AGENT_PORT = 9464;

/** What the running scheduler says of itself. */
export const schedulerInfo = z.object({
  driver: z.string(),
  dpdkVersion: z.string(),
  capabilities: z.array(z.string()),
  limits: z.record(z.string(), z.number().min(0)),
});

const running = z.object({ uid: z.string().optional(), generation: z.int() });

const link = z.object({ up: z.boolean(), whyDown: z.string().optional() });

/** An agent's answer to GET /status while a device is missing, and so nothing runs yet. */
export const agentWaiting = z.object({ waitingFor: z.string() });

/** An agent's answer to GET /status. */
export const agentStatus = z.object({
  /** Changes when the process restarts, and with it all counters. */
  instance: z.string(),
  device: running,
  pipelines: z.record(z.string(), running),
  /** Why the newest specs are not the ones that run. */
  applyError: z.string().optional(),
  warnings: z.array(z.string()),
  /** By interface. An agent of an earlier release gives none. */
  links: z.record(z.string(), link).optional(),
  scheduler: schedulerInfo,
  report,
});

export type SchedulerInfo = z.output<typeof schedulerInfo>;
export type Link = z.output<typeof link>;
export type AgentWaiting = z.output<typeof agentWaiting>;
export type AgentStatus = z.output<typeof agentStatus>;
