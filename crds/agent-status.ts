import { z } from 'zod';
import { trafficCheck } from './traffic.ts';

export const AGENT_PORT = 9464;

const count = z.number().min(0);
const countsByName = z.record(z.string(), count);

const byteCounts = { receivedBytes: count.optional(), transmittedBytes: count.optional() };

const stageReport = z.object({
  packets: count,
  bytes: count.optional(),
  /** The kind's own counters. Those at zero are left out. */
  counters: countsByName.optional(),
  /** What else the kind has to tell, such as top talkers. */
  details: z.record(z.string(), z.unknown()).optional(),
});

/** What happened to packets since the dataplane started. `evpipe run -o json` prints this. */
export const report = z.object({
  /** For how long packets flowed, without start-up. */
  seconds: count,
  pipelines: z.record(
    z.string(),
    z.object({
      received: count,
      created: count,
      transmitted: count,
      /** By `stage/reason`, `ingress/reason` or `egress/reason`. Reasons that never happened are left out. */
      dropped: countsByName,
      ...byteCounts,
      stages: z.record(z.string(), stageReport),
    }),
  ),
  /** An interface's `dropped` holds the packets that it received and no Pipeline got, by reason. */
  interfaces: z.record(
    z.string(),
    z.object({ received: count, transmitted: count, dropped: countsByName, ...byteCounts }),
  ),
  /** By interface, for each generator that packets can come back to. */
  generators: z.record(z.string(), trafficCheck).optional(),
  workers: z.array(z.object({ packets: count, busySeconds: count.optional() })),
});

/** What the running scheduler says of itself. */
export const schedulerInfo = z.object({
  driver: z.string(),
  dpdkVersion: z.string(),
  capabilities: z.array(z.string()),
  limits: countsByName,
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

export type Report = z.output<typeof report>;
export type SchedulerInfo = z.output<typeof schedulerInfo>;
export type Link = z.output<typeof link>;
export type AgentWaiting = z.output<typeof agentWaiting>;
export type AgentStatus = z.output<typeof agentStatus>;
