import { z } from 'zod';
import { trafficCheck } from './traffic.ts';

const count = z.number().min(0);
const countsByName = z.record(z.string(), count);

const byteCounts = { receivedBytes: count.optional(), transmittedBytes: count.optional() };

const stageReport = z.object({
  packets: count,
  bytes: count.optional(),
  /** The counters that are specific to the stage's kind. Counters at zero are omitted. */
  counters: countsByName.optional(),
  /** Other data that the stage's kind reports, such as top talkers. */
  details: z.record(z.string(), z.unknown()).optional(),
});

/** The packet statistics since the dataplane started. `evpipe run -o json` prints this. */
export const report = z.object({
  /** How long packets have flowed, excluding start-up. */
  seconds: count,
  pipelines: z.record(
    z.string(),
    z.object({
      received: count,
      created: count,
      /** Packets that a stage ended on purpose. An agent of an earlier release does not report this. */
      consumed: count.optional(),
      transmitted: count,
      /** Drop counts, keyed by `stage/reason`, `ingress/reason` or `egress/reason`. Counts of zero are omitted. */
      dropped: countsByName,
      ...byteCounts,
      stages: z.record(z.string(), stageReport),
    }),
  ),
  /** An interface's `dropped` counts the packets that it received but that reached no Pipeline, by reason. */
  interfaces: z.record(
    z.string(),
    z.object({ received: count, transmitted: count, dropped: countsByName, ...byteCounts }),
  ),
  /** The results of each generator that a Pipeline transmits to, by interface name. */
  generators: z.record(z.string(), trafficCheck).optional(),
  workers: z.array(z.object({ packets: count, busySeconds: count.optional() })),
});

export type Report = z.output<typeof report>;
