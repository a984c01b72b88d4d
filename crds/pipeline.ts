import { z } from 'zod';
import {
  API_VERSION,
  filterExpression,
  listMap,
  localName,
  metadata,
  priority,
  resourceName,
  withRule,
} from './fields.ts';
import { stageSpec } from './stages.ts';

const ingressSpec = z
  .strictObject({
    interface: localName.describe("One of the EventDevice's interfaces."),
    match: filterExpression
      .optional()
      .describe(
        'A tcpdump expression that picks this Pipeline its packets when several share the interface. ' +
          'The oldest Pipeline picks first, and the one without match takes the rest.',
      ),
    weight: z
      .int()
      .min(1)
      .max(1000)
      .default(1)
      .describe("This entry's share of the workers' time under overload, among entries of the same priority."),
    priority: priority
      .optional()
      .describe(
        "From 0 (highest) to 255. Under overload the higher is taken first. The first stage's, or 128, if absent.",
      ),
    overflow: z
      .enum(['wait', 'drop'])
      .optional()
      .describe(
        'What happens when the Pipeline is full: wait leaves packets in the interface, drop drops and counts them. ' +
          'If absent: wait, or drop when Pipelines share the interface. Captures, and generators with no rate, always wait.',
      ),
  })
  .describe('An interface to take packets from.');

export const pipelineSpec = withRule(
  z.strictObject({
    device: resourceName.describe('The EventDevice, in the same namespace, that runs this Pipeline.'),
    paused: z.boolean().default(false).describe('Stops taking packets in. Those inside finish.'),
    ingress: listMap(z.array(ingressSpec).min(1).max(16), 'interface').describe('Where packets come from.'),
    stages: listMap(z.array(stageSpec).max(32), 'name').default([]).describe('What is done to them, in order.'),
    egress: z
      .strictObject({ interface: localName.describe("One of the EventDevice's interfaces.") })
      .optional()
      .describe('Where they leave after the last stage. Not needed if the stages name every way out.'),
  }),
  {
    cel: 'has(self.egress) || size(self.stages) > 0',
    holds: ({ egress, stages }) => egress !== undefined || stages.length > 0,
    message: 'a Pipeline with no stages needs an egress',
  },
).describe('Where packets come from, what is done to them, and where they leave.');

export const pipeline = z
  .strictObject({ apiVersion: z.literal(API_VERSION), kind: z.literal('Pipeline'), metadata, spec: pipelineSpec })
  .describe("A Pipeline takes packets from an EventDevice's interfaces, through stages, to an interface.");

export type IngressSpec = z.output<typeof ingressSpec>;
export type PipelineSpec = z.output<typeof pipelineSpec>;
export type Pipeline = z.output<typeof pipeline>;
