import { z } from 'zod';
import { trafficCheck } from './traffic.ts';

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

export type Report = z.output<typeof report>;
