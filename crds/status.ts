import { z } from 'zod';
import { listMap } from './fields.ts';
import { trafficCheck } from './traffic.ts';

/** These limits keep a status small, however many nodes it summarises. */
export const MAX_MESSAGE_LENGTH = 1024;
export const MAX_LISTED_NODES = 5;
export const MAX_NAME_LENGTH = 64;
export const MAX_SCHEDULER_ENTRIES = 32;

const count = z.int().min(0);
const shortText = z.string().max(MAX_NAME_LENGTH);
const message = z.string().max(MAX_MESSAGE_LENGTH);
const nodeName = z.string().max(253).describe('The name of the node.');
const reason = shortText.describe('A one-word reason for programs to read. Reasons are stable across releases.');

const condition = z
  .object({
    type: shortText.describe('The type of the condition: Accepted, Programmed, Ready, Reconciling or Stalled.'),
    status: z.enum(['True', 'False', 'Unknown']).describe('The status of the condition: True, False or Unknown.'),
    reason,
    message: message.describe('A message for people, which explains the condition and what to do about it.'),
    observedGeneration: count.describe('The metadata.generation that the condition is based on.'),
    lastTransitionTime: shortText
      .meta({ format: 'date-time' })
      .describe("The time at which the condition's status last changed."),
  })
  .describe("A condition describes one aspect of the resource's state.");

const packets = z.object({
  received: count.describe('The number of packets received.'),
  transmitted: count.describe('The number of packets transmitted.'),
  dropped: count.describe("The number of packets dropped. The pods' metrics give the reasons."),
});

const nodeProblem = z
  .object({
    node: nodeName,
    reason,
    message: message.describe('Explains what is wrong on the node, and what to do about it.'),
  })
  .describe('Explains why one node is not ready or not programmed.');

const commonStatus = {
  observedGeneration: z
    .int()
    .min(-1)
    .default(-1)
    .describe(
      'The latest generation that the operator has observed. It is -1 until the operator first reconciles the ' +
        'resource.',
    ),
  acceptedGeneration: count
    .optional()
    .describe(
      'The generation that the operator sends to the nodes. After a rejected edit, it stays at the last valid ' +
        'generation.',
    ),
  conditions: listMap(z.array(condition).max(8), 'type')
    .optional()
    .describe("Lists the conditions that describe the resource's current state."),
  nodes: z
    .object({
      desired: count.describe('The number of nodes that should run the dataplane.'),
      ready: count.describe('The number of nodes whose pod is ready and runs any generation of this resource.'),
      programmed: count.describe('The number of nodes that run the newest generation.'),
    })
    .optional()
    .describe('Shows the progress of the rollout, as counts of nodes.'),
  problems: z
    .array(nodeProblem)
    .max(MAX_LISTED_NODES)
    .optional()
    .describe(`Lists up to ${MAX_LISTED_NODES} nodes that are not ready or not programmed, the most serious first.`),
  packets: packets.optional().describe('The packet totals over all nodes. They do not decrease when a pod restarts.'),
  retiredPackets: packets
    .optional()
    .describe('The part of the totals in packets that was counted by dataplanes that are no longer running.'),
};

const memory = z.object({
  size: shortText.describe('The total memory that DPDK gets on each node.'),
  pageSize: shortText.optional().describe('The size of one hugepage. It is omitted when hugepages are disabled.'),
  hugepages: count.describe('The number of hugepages that each node must have. It is 0 when hugepages are disabled.'),
});

const scheduler = z.object({
  driver: shortText.describe("The name of the scheduler's driver."),
  dpdkVersion: shortText.describe('The version of DPDK in the dataplane image.'),
  capabilities: z
    .array(shortText)
    .max(MAX_SCHEDULER_ENTRIES)
    .describe('Lists the capabilities that the scheduler reports.'),
  limits: z
    .record(z.string(), count)
    .meta({ maxProperties: MAX_SCHEDULER_ENTRIES })
    .describe("The scheduler's limits by name, such as its maximum numbers of queues, ports and events."),
});

const link = z
  .object({
    name: shortText.describe('The name of the interface.'),
    up: count.describe('The number of nodes on which the link is up.'),
    down: count.describe('The number of nodes on which the link is down or the peer is not connected.'),
    message: message.optional().describe('Explains why the link is down on one of those nodes.'),
  })
  .describe("Summarises one interface's link state over all nodes with a running dataplane.");

const generator = z
  .object({ name: shortText.describe('The name of the interface.'), ...trafficCheck.shape })
  .describe(
    "Holds one generator's counters, summed over the running dataplanes, and the latencies of the slowest " + 'node.',
  );

export const eventDeviceStatus = z
  .object({
    ...commonStatus,
    pipelines: count.optional().describe('The number of Pipelines that the operator sends to the nodes.'),
    memory: memory.optional().describe('The memory that the operator computed for the accepted generation.'),
    scheduler: scheduler.optional().describe('Describes the running scheduler, as reported by one of the nodes.'),
    interfaces: listMap(z.array(link).max(16), 'name')
      .optional()
      .describe(
        'Lists the link state of each interface. A link that is down does not prevent the EventDevice from being ' +
          'Ready.',
      ),
    generators: listMap(z.array(generator).max(16), 'name')
      .optional()
      .describe('Lists the test results of each generator interface that a Pipeline transmits to.'),
    warnings: z
      .array(message)
      .max(MAX_LISTED_NODES)
      .optional()
      .describe('Lists warnings from the dataplanes, such as having fewer CPUs than workers.'),
  })
  .describe('The observed state of the EventDevice, which the operator writes.');

export const pipelineStatus = z
  .object({
    ...commonStatus,
    device: z
      .string()
      .max(253)
      .optional()
      .describe(
        'The EventDevice that runs the accepted generation. After spec.device is edited, this changes only when ' +
          'the new EventDevice has accepted the Pipeline.',
      ),
  })
  .describe('The observed state of the Pipeline, which the operator writes.');

export type Condition = z.output<typeof condition>;
export type Packets = z.output<typeof packets>;
export type EventDeviceStatus = z.output<typeof eventDeviceStatus>;
export type PipelineStatus = z.output<typeof pipelineStatus>;
