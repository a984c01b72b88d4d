import { z } from 'zod';
import { kubernetesObject, withRule } from './fields.ts';

function intOrString(int: z.ZodInt, pattern: RegExp, message: string): z.ZodType<number | string> {
  return z
    .union([int, z.string().max(32).regex(pattern, message)], message)
    .meta({ 'x-kubernetes-int-or-string': true, pattern: pattern.source, maxLength: 32 });
}

const quantity = intOrString(
  z.int().min(0),
  /^[0-9]+(\.[0-9]+)?(m|[kMGT]|[KMGT]i)?$/,
  'give a whole number or a quantity, such as 2, 500m or 512Mi',
);

/** zod has no bound on a map's size that it would export, so the API server's is given beside it. */
function mapOf<Value extends z.ZodType>(value: Value, maxProperties: number): z.ZodRecord<z.ZodString, Value> {
  return z
    .record(z.string(), value)
    .refine((map) => Object.keys(map).length <= maxProperties, `has too many entries: give at most ${maxProperties}`)
    .meta({ maxProperties });
}

const amounts = mapOf(quantity, 32);

const resources = z.strictObject({
  requests: amounts
    .optional()
    .describe('Amounts by resource name. A request above the worked-out limit raises that limit too.'),
  limits: amounts
    .optional()
    .describe('Amounts by resource name. A limit is also the request, unless requests names the same resource.'),
});

const toleration = z
  .strictObject({
    key: z.string().max(317).optional().describe("The taint's key. Any key if absent, with operator: Exists."),
    operator: z.enum(['Equal', 'Exists']).optional().describe('Whether the value must be equal. Equal if absent.'),
    value: z.string().max(63).optional().describe("The taint's value."),
    effect: z
      .enum(['NoSchedule', 'PreferNoSchedule', 'NoExecute'])
      .optional()
      .describe("The taint's effect. Any effect if absent."),
    tolerationSeconds: z.int().optional().describe('How long the pod stays after a NoExecute taint appears.'),
  })
  .describe('A taint that the pods put up with.');

const updateStrategy = withRule(
  z.strictObject({
    type: z
      .enum(['RollingUpdate', 'OnDelete'])
      .default('RollingUpdate')
      .describe('RollingUpdate replaces pods node by node, the old one first. OnDelete waits for you to delete each.'),
    rollingUpdate: z
      .strictObject({
        maxUnavailable: intOrString(
          z.int().min(1),
          /^([1-9][0-9]?|100)%$/,
          'give a count from 1, or a share such as 10%',
        )
          .default(1)
          .describe('How many nodes may be without a pod at once: a count, or a share such as 10%.'),
      })
      .optional()
      .describe('Settings of type: RollingUpdate.'),
  }),
  {
    cel: "!has(self.rollingUpdate) || self.type == 'RollingUpdate'",
    holds: ({ rollingUpdate, type }) => rollingUpdate === undefined || type === 'RollingUpdate',
    message: 'rollingUpdate settings need type: RollingUpdate',
  },
);

/** The EventDevice fields that shape its pods. The dataplane never reads them. */
export const podSettings = {
  image: z.string().min(1).max(512).optional().describe("The dataplane's image. The operator's default if absent."),
  resources: resources
    .optional()
    .describe(
      "Changes to the dataplane container's resources. By default it gets a whole CPU for each thread, " +
        'and the memory and hugepages that were worked out, with requests equal to limits.',
    ),
  nodeSelector: mapOf(z.string().max(63), 64)
    .optional()
    .describe('The labels that a node needs to run the dataplane. Every node runs it if absent.'),
  tolerations: z.array(toleration).max(64).optional().describe('The taints that do not keep the dataplane off a node.'),
  affinity: kubernetesObject.optional().describe("The pods' affinity, as in a pod's spec."),
  updateStrategy: updateStrategy
    .optional()
    .describe('How pods are replaced after a change to the EventDevice. One node at a time if absent.'),
  podTemplate: kubernetesObject
    .optional()
    .describe(
      "A pod template that is merged into the dataplane's. A container named dataplane changes that container; " +
        'any other runs beside it, starting after it and stopping before it.',
    ),
};
