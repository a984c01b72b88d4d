import { z } from 'zod';
import { intOrString, kubernetesObject, withRule } from './fields.ts';

const quantity = intOrString(
  z.int().min(0),
  /^[0-9]+(\.[0-9]+)?(m|[kMGT]|[KMGT]i)?$/,
  'give a whole number or a quantity, such as 2, 500m or 512Mi',
  { maxLength: 32 },
);

/** zod cannot export a limit on a map's size, so the limit is stated again as maxProperties for the API server. */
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
    .describe('Sets the requests, by resource name. A request above the computed limit also raises that limit.'),
  limits: amounts
    .optional()
    .describe(
      'Sets the limits, by resource name. A limit also sets the request, unless requests names the same ' + 'resource.',
    ),
});

const toleration = z
  .strictObject({
    key: z
      .string()
      .max(317)
      .optional()
      .describe('The taint key to tolerate. If it is omitted and operator is Exists, every key is tolerated.'),
    operator: z
      .enum(['Equal', 'Exists'])
      .optional()
      .describe(
        'Equal tolerates a taint only if its value matches, and Exists tolerates any value. Defaults to Equal.',
      ),
    value: z.string().max(63).optional().describe('The taint value to tolerate.'),
    effect: z
      .enum(['NoSchedule', 'PreferNoSchedule', 'NoExecute'])
      .optional()
      .describe('The taint effect to tolerate. Defaults to every effect.'),
    tolerationSeconds: z
      .int()
      .optional()
      .describe(
        'Sets how many seconds the pod stays on a node after a NoExecute taint appears. By default it is never ' +
          'evicted.',
      ),
  })
  .describe('A toleration lets the dataplane pods run on nodes that have a matching taint.');

const updateStrategy = withRule(
  z.strictObject({
    type: z
      .enum(['RollingUpdate', 'OnDelete'])
      .default('RollingUpdate')
      .describe(
        'RollingUpdate replaces the pods node by node, and stops each old pod before it starts the new one. ' +
          'OnDelete replaces a pod only when you delete it. Defaults to RollingUpdate.',
      ),
    rollingUpdate: z
      .strictObject({
        maxUnavailable: intOrString(
          z.int().min(1),
          /^([1-9][0-9]?|100)%$/,
          'give a count of 1 or more, or a percentage such as 10%',
          { maxLength: 32 },
        )
          .default(1)
          .describe(
            'The maximum number of nodes that may be without a pod during an update, as a count or a percentage such ' +
              'as 10%. Defaults to 1.',
          ),
      })
      .optional()
      .describe('Configures the rolling update. It is allowed only when type is RollingUpdate.'),
  }),
  {
    cel: "!has(self.rollingUpdate) || self.type == 'RollingUpdate'",
    holds: ({ rollingUpdate, type }) => rollingUpdate === undefined || type === 'RollingUpdate',
    message: 'rollingUpdate settings need type: RollingUpdate',
  },
);

/** The EventDevice fields that shape its pods. The dataplane never reads them. */
export const podSettings = {
  image: z
    .string()
    .min(1)
    .max(512)
    .optional()
    .describe('The container image of the dataplane. Defaults to the image that the operator is configured with.'),
  resources: resources
    .optional()
    .describe(
      "Overrides the dataplane container's resources. By default the container gets a whole CPU for each " +
        'thread, one more with spareCpu, and the memory and hugepages that the operator computes, with requests equal to limits.',
    ),
  nodeSelector: mapOf(z.string().max(63), 64)
    .optional()
    .describe('Runs the dataplane only on nodes that have these labels. By default it runs on every node.'),
  tolerations: z
    .array(toleration)
    .max(64)
    .optional()
    .describe("Lists the tolerations of the dataplane pods, as in a pod's spec."),
  affinity: kubernetesObject.optional().describe("Sets the affinity of the dataplane pods, as in a pod's spec."),
  updateStrategy: updateStrategy
    .optional()
    .describe(
      'Sets how pods are replaced after a change to the EventDevice. Defaults to a rolling update of one node ' +
        'at a time.',
    ),
  podTemplate: kubernetesObject
    .optional()
    .describe(
      "A pod template that is merged into the dataplane's own. A container named dataplane modifies the " +
        'dataplane container. Any other container runs beside the dataplane, starts after it and stops before it.',
    ),
};
