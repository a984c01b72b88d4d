import { z } from 'zod';
import { collectors } from './collectors.ts';
import { API_VERSION, listMap, metadata, withRule } from './fields.ts';
import { interfaceSpec } from './interfaces.ts';
import { plugins } from './plugins.ts';
import { podSettings } from './pod-settings.ts';
import { secrets } from './secrets.ts';
import { MAX_WORKERS } from './stages.ts';
import { duration, memorySize } from './units.ts';

/** The only list of scheduler kinds. Each has a folder of the same name under dataplane/schedulers. */
export const schedulerKinds = ['sw', 'dsw', 'distributor'] as const;

const hugepages = z.strictObject({
  enabled: z.boolean().default(true).describe('Whether DPDK uses hugepages. With false, it uses ordinary memory.'),
  pageSize: z.enum(['2Mi', '1Gi']).default('2Mi').describe('The size of one page.'),
  size: memorySize
    .optional()
    .describe(
      'All the memory that DPDK gets. If absent, the planner computes the minimum. Any more is used for mbufs.',
    ),
});

const count = z
  .int()
  .min(1)
  .max(2 ** 20);

const tuning = z.strictObject({
  runToCompletion: z
    .boolean()
    .optional()
    .describe(
      'Lets a worker run the packets that it receives without the scheduler, for as long as it keeps up. The default is true.',
    ),
  fuse: z
    .boolean()
    .default(true)
    .describe('Runs neighbouring stages in one hop (one trip through the scheduler) where their schedules allow that.'),
  vectors: z.boolean().default(true).describe('Lets one event carry a vector of packets.'),
  eventLimit: count
    .optional()
    .describe('How many packet buffers may be in flight in the scheduler at once. The default is 4096.'),
  dequeueDepth: count
    .optional()
    .describe(
      'How many events a worker dequeues at a time. The default is 64, or 32 with more than 16 workers. On event_sw, 2 to 8 workers dequeue 8 vectors.',
    ),
  enqueueDepth: count
    .optional()
    .describe('How many events are enqueued at a time. The default is 64, or 32 with more than 8 workers.'),
  flowsPerQueue: count.optional().describe('The most flow ids that one queue distinguishes. The default is 1024.'),
  reorderWindow: count
    .optional()
    .describe('How many events an ordered queue can hold out of order. The default is 1024.'),
  dequeueTimeout: duration
    .optional()
    .describe('The longest time that an idle dataplane sleeps between polls of its interfaces. The default is 1ms.'),
  drainTimeout: duration
    .optional()
    .describe(
      'How long a Pipeline that is changed or stopped may take to finish its packets, before the rest are dropped. The default is 5s.',
    ),
  rxAdapter: z
    .enum(['builtin', 'dpdk'])
    .default('builtin')
    .describe(
      "Chooses what moves packets from interfaces to the scheduler: evpipe's own Rx loop, or DPDK's Rx adapter.",
    ),
});

/** The EventDevice fields that the dataplane reads. */
export const dataplaneSettings = z.object({
  driver: z
    .enum(schedulerKinds)
    .default('sw')
    .describe("The scheduler: DPDK's event_sw, event_dsw or rte_distributor."),
  distributor: z
    .strictObject({
      mode: z
        .enum(['burst', 'single'])
        .default('burst')
        .describe('In burst mode a worker gets up to eight packets at a time, and in single mode it gets one.'),
    })
    .optional()
    .describe('Settings that apply only with `driver: distributor`.'),
  workers: z
    .int()
    .min(1)
    .max(MAX_WORKERS)
    .default(1)
    .describe('How many worker threads run stages. This is a count, and not a list of CPU ids.'),
  spareCpu: z
    .boolean()
    .optional()
    .describe(
      'Requests one more CPU for the pod, so that edits, metrics and mirroring take no time from the workers. ' +
        "It needs the kubelet's static CPU manager. Defaults to false.",
    ),
  idle: z
    .enum(['sleep', 'spin'])
    .default('sleep')
    .describe('What a worker does when it has no packets. sleep frees the CPU, and spin polls for the lowest latency.'),
  hugepages: hugepages.prefault({}).describe('The memory that holds packets and queues.'),
  tableMemory: memorySize
    .default('256Mi')
    .describe("Ordinary memory for the tables of all Pipelines' stages, such as rules, routes and flows."),
  tuning: tuning.prefault({}).describe('Advanced settings of the scheduler. The defaults suit most uses.'),
  interfaces: listMap(z.array(interfaceSpec).min(1).max(16), 'name').describe(
    'The interfaces that Pipelines may receive from and transmit to.',
  ),
  collectors,
  secrets,
  plugins,
});

export const eventDeviceSpec = withRule(z.strictObject({ ...dataplaneSettings.shape, ...podSettings }), {
  cel: "!has(self.distributor) || self.driver == 'distributor'",
  holds: ({ distributor, driver }) => distributor === undefined || driver === 'distributor',
  message: 'distributor settings need driver: distributor',
}).describe('The cores, memory and interfaces of the dataplane, and where its pods run.');

export const eventDevice = z
  .strictObject({ apiVersion: z.literal(API_VERSION), kind: z.literal('EventDevice'), metadata, spec: eventDeviceSpec })
  .describe('An EventDevice runs a DPDK dataplane on each chosen node. Pipelines in its namespace attach to it.');

export type DataplaneSettings = z.output<typeof dataplaneSettings>;
export type Driver = DataplaneSettings['driver'];
export type EventDeviceSpec = z.output<typeof eventDeviceSpec>;
export type EventDevice = z.output<typeof eventDevice>;
