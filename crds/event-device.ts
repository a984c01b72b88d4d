import { z } from 'zod';
import { collectors } from './collectors.ts';
import { API_VERSION, listMap, metadata, withRule } from './fields.ts';
import { interfaceSpec } from './interfaces.ts';
import { plugins } from './plugins.ts';
import { podSettings } from './pod-settings.ts';
import { secrets } from './secrets.ts';
import { MAX_WORKERS } from './stages.ts';
import { duration, memorySize } from './units.ts';

const hugepages = z.strictObject({
  enabled: z.boolean().default(true).describe('false uses ordinary memory.'),
  pageSize: z.enum(['2Mi', '1Gi']).default('2Mi').describe('The size of one page.'),
  size: memorySize
    .optional()
    .describe('All the memory that DPDK gets. Worked out if absent; what is given beyond that holds more packets.'),
});

const count = z
  .int()
  .min(1)
  .max(2 ** 20);

const tuning = z.strictObject({
  fuse: z.boolean().default(true).describe('Runs neighbouring stages in one hop where that keeps every promise.'),
  vectors: z.boolean().default(true).describe('Lets one event carry many packets.'),
  eventLimit: count.optional().describe('How many packets may be inside the scheduler at once. 4096 if absent.'),
  dequeueDepth: count
    .optional()
    .describe('How many events a worker takes at a time. If absent: 64, or 32 above 16 workers.'),
  enqueueDepth: count
    .optional()
    .describe('How many events are handed to the scheduler at a time. If absent: 64, or 32 above 8 workers.'),
  flowsPerQueue: count.optional().describe('The most flow ids that a queue tells apart. 1024 if absent.'),
  reorderWindow: count.optional().describe('How many events an ordered queue can hold out of order. 1024 if absent.'),
  dequeueTimeout: duration
    .optional()
    .describe('The longest that an idle dataplane sleeps between looks at its interfaces. 1ms if absent.'),
  rxAdapter: z
    .enum(['builtin', 'dpdk'])
    .default('builtin')
    .describe("What moves packets from interfaces to the scheduler: evpipe's own loop, or DPDK's Rx adapter."),
});

/** The EventDevice fields that the dataplane reads. */
export const dataplaneSettings = z.object({
  driver: z
    .enum(['sw', 'dsw', 'distributor'])
    .default('sw')
    .describe("The scheduler: DPDK's event_sw, event_dsw or rte_distributor."),
  distributor: z
    .strictObject({
      mode: z
        .enum(['burst', 'single'])
        .default('burst')
        .describe('Hands a worker up to eight packets at a time, or one.'),
    })
    .optional()
    .describe('Settings of driver: distributor.'),
  workers: z.int().min(1).max(MAX_WORKERS).default(1).describe('How many threads run stages: a count, never CPU ids.'),
  idle: z
    .enum(['sleep', 'spin'])
    .default('sleep')
    .describe('What a worker does with no packets: sleep gives the CPU back, spin answers soonest.'),
  hugepages: hugepages.prefault({}).describe('The memory that holds packets and queues.'),
  tableMemory: memorySize
    .default('256Mi')
    .describe("Ordinary memory for the tables of all Pipelines' stages, such as rules, routes and flows."),
  tuning: tuning.prefault({}).describe("The scheduler's knobs. The defaults suit most uses."),
  interfaces: listMap(z.array(interfaceSpec).min(1).max(16), 'name').describe('Where packets come in and go out.'),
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
