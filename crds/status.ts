import { z } from 'zod';
import { listMap } from './fields.ts';
import { trafficCheck } from './traffic.ts';

/** These bounds keep a status small, however many nodes stand behind it. */
export const MAX_MESSAGE_LENGTH = 1024;
export const MAX_LISTED_NODES = 5;
export const MAX_NAME_LENGTH = 64;
export const MAX_SCHEDULER_FACTS = 32;

const count = z.int().min(0);
const shortText = z.string().max(MAX_NAME_LENGTH);
const message = z.string().max(MAX_MESSAGE_LENGTH);
const nodeName = z.string().max(253).describe('The name of the node.');
const reason = shortText.describe('The cause in one word, which stays the same from release to release.');

const condition = z
  .object({
    type: shortText.describe('Accepted, Programmed, Ready, Reconciling or Stalled.'),
    status: z.enum(['True', 'False', 'Unknown']).describe('Whether the condition holds.'),
    reason,
    message: message.describe('What is the case, and what to do about it.'),
    observedGeneration: count.describe('The generation that the condition speaks of.'),
    lastTransitionTime: shortText.meta({ format: 'date-time' }).describe('When status last changed.'),
  })
  .describe('One fact about the resource.');

const packets = z.object({
  received: count.describe('Packets taken in.'),
  transmitted: count.describe('Packets sent out.'),
  dropped: count.describe("Packets dropped. The pods' metrics give the reasons."),
});

const nodeProblem = z
  .object({ node: nodeName, reason, message: message.describe('What is wrong there, and what to do about it.') })
  .describe('What holds one node back.');

const commonStatus = {
  observedGeneration: z.int().min(-1).default(-1).describe('The generation that the operator last saw; -1 until then.'),
  acceptedGeneration: count
    .optional()
    .describe('The generation that nodes are given. After a refused edit it is the last good one.'),
  conditions: listMap(z.array(condition).max(8), 'type').optional().describe('The state of the resource.'),
  nodes: z
    .object({
      desired: count.describe('Nodes that should run the dataplane.'),
      ready: count.describe('Nodes whose pod is ready and runs some generation of this resource.'),
      programmed: count.describe('Nodes that run the newest generation.'),
    })
    .optional()
    .describe('How far the resource has come, in nodes.'),
  problems: z
    .array(nodeProblem)
    .max(MAX_LISTED_NODES)
    .optional()
    .describe(`Up to ${MAX_LISTED_NODES} of the nodes that are not ready or not programmed, the worst first.`),
  packets: packets.optional().describe('Totals over all nodes. They do not go back when a pod restarts.'),
  retiredPackets: packets.optional().describe('The part of packets that was counted by dataplanes that have ended.'),
};

const memory = z.object({
  size: shortText.describe('All the memory that DPDK gets on each node.'),
  pageSize: shortText.optional().describe('The size of one hugepage. Absent with ordinary memory.'),
  hugepages: count.describe('How many hugepages each node must offer. 0 with ordinary memory.'),
});

const scheduler = z.object({
  driver: shortText.describe("The scheduler's driver."),
  dpdkVersion: shortText.describe('The DPDK release in the image.'),
  capabilities: z.array(shortText).max(MAX_SCHEDULER_FACTS).describe('What the scheduler can do.'),
  limits: z
    .record(z.string(), count)
    .meta({ maxProperties: MAX_SCHEDULER_FACTS })
    .describe('The most queues, ports, events and so on that it takes.'),
});

const link = z
  .object({
    name: shortText.describe('The name of the interface.'),
    up: count.describe('Nodes on which its link is up.'),
    down: count.describe('Nodes on which its link is down, or its peer is not connected.'),
    message: message.optional().describe('Why it is down, on one of those nodes.'),
  })
  .describe('The link of one interface, over all nodes whose dataplane runs.');

const generator = z
  .object({ name: shortText.describe('The name of the interface.'), ...trafficCheck.shape })
  .describe("One generator's counts, added up over the dataplanes that run now, with the worst node's latencies.");

export const eventDeviceStatus = z
  .object({
    ...commonStatus,
    pipelines: count.optional().describe('How many Pipelines the nodes are given.'),
    memory: memory.optional().describe('The memory that was worked out for the accepted generation.'),
    scheduler: scheduler.optional().describe('What the running scheduler says of itself, from one of the nodes.'),
    interfaces: listMap(z.array(link).max(16), 'name')
      .optional()
      .describe('The state of each link. One that is down does not keep the EventDevice from being Ready.'),
    generators: listMap(z.array(generator).max(16), 'name')
      .optional()
      .describe('What has come back to each generator interface that a Pipeline transmits to.'),
    warnings: z
      .array(message)
      .max(MAX_LISTED_NODES)
      .optional()
      .describe('What the dataplanes warn of, such as fewer CPUs than workers.'),
  })
  .describe('What the operator sees of the EventDevice.');

export const pipelineStatus = z
  .object({
    ...commonStatus,
    device: z
      .string()
      .max(253)
      .optional()
      .describe('The EventDevice that has the accepted generation. It changes once another has accepted the Pipeline.'),
  })
  .describe('What the operator sees of the Pipeline.');

export type Condition = z.output<typeof condition>;
export type Packets = z.output<typeof packets>;
export type EventDeviceStatus = z.output<typeof eventDeviceStatus>;
export type PipelineStatus = z.output<typeof pipelineStatus>;
