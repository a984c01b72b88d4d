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

export const MAX_STAGES = 32;

const ingressSpec = z
  .strictObject({
    interface: localName.describe('The name of the EventDevice interface to receive packets from.'),
    match: filterExpression
      .optional()
      .describe(
        "A tcpdump expression that selects this Pipeline's packets on a shared interface. Expressions are tried " +
          'from the oldest Pipeline to the newest, and the Pipeline without match receives the remaining packets.',
      ),
    weight: z
      .int()
      .min(1)
      .max(1000)
      .default(1)
      .describe(
        "Sets this ingress's share of the workers' time under overload, relative to other ingresses of the same " +
          'priority. Defaults to 1.',
      ),
    priority: priority
      .optional()
      .describe(
        'The priority of this ingress, from 0 (highest) to 255. Under overload, packets of a higher priority are ' +
          "received first. Defaults to the first stage's priority, or to 128 if that is not set.",
      ),
    overflow: z
      .enum(['wait', 'drop'])
      .optional()
      .describe(
        'Sets what happens when the Pipeline is full. wait applies backpressure, which leaves packets in the ' +
          'interface. drop drops and counts them. Defaults to wait, or to drop when Pipelines share the interface. ' +
          'Capture files, and generators with no rate, always wait.',
      ),
  })
  .describe('An ingress attaches the Pipeline to one interface.');

export const pipelineSpec = withRule(
  z.strictObject({
    device: resourceName.describe(
      'The name of the EventDevice that runs this Pipeline. It must be in the same namespace.',
    ),
    paused: z
      .boolean()
      .default(false)
      .describe('If true, the Pipeline stops receiving packets, and the packets in flight finish. Defaults to false.'),
    ingress: listMap(z.array(ingressSpec).min(1).max(16), 'interface').describe(
      'Lists the interfaces that the Pipeline receives packets from.',
    ),
    stages: listMap(z.array(stageSpec).max(MAX_STAGES), 'name')
      .default([])
      .describe('Lists the stages that process each packet, in order. Defaults to no stages.'),
    egress: z
      .strictObject({ interface: localName.describe('The name of the EventDevice interface to transmit packets on.') })
      .optional()
      .describe(
        'Sets the interface that transmits packets after the last stage. It may be omitted if the stages name an ' +
          'interface for every packet.',
      ),
  }),
  {
    cel: 'has(self.egress) || size(self.stages) > 0',
    holds: ({ egress, stages }) => egress !== undefined || stages.length > 0,
    message: 'a Pipeline with no stages needs an egress',
  },
).describe('Defines where the Pipeline receives packets, how it processes them, and where it transmits them.');

export const pipeline = z
  .strictObject({ apiVersion: z.literal(API_VERSION), kind: z.literal('Pipeline'), metadata, spec: pipelineSpec })
  .describe(
    "A Pipeline receives packets from an EventDevice's interfaces, passes them through stages, and transmits " +
      'them.',
  );

export type IngressSpec = z.output<typeof ingressSpec>;
export type PipelineSpec = z.output<typeof pipelineSpec>;
export type Pipeline = z.output<typeof pipeline>;
