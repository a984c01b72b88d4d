import type { z } from 'zod';
import { eventDevice } from '../../crds/event-device.ts';
import { GROUP, VERSION } from '../../crds/fields.ts';
import { pipeline } from '../../crds/pipeline.ts';
import { eventDeviceStatus, pipelineStatus } from '../../crds/status.ts';
import { toStructuralSchema, type StructuralSchema } from './structural-schema.ts';

const CATEGORY = 'evpipe';

interface Column {
  name: string;
  type: 'string' | 'integer' | 'date';
  jsonPath: string;
  /** 1 shows the column only with `-o wide`. */
  priority?: 1;
}

export interface ResourceKind {
  kind: string;
  plural: string;
  shortName: string;
  schema: StructuralSchema;
  columns: Column[];
}

const ready = '.status.conditions[?(@.type=="Ready")]';

const statusColumns: Column[] = [
  { name: 'Ready', type: 'string', jsonPath: `${ready}.status` },
  { name: 'Reason', type: 'string', jsonPath: `${ready}.reason` },
  { name: 'Received', type: 'integer', jsonPath: '.status.packets.received' },
  { name: 'Transmitted', type: 'integer', jsonPath: '.status.packets.transmitted' },
  { name: 'Dropped', type: 'integer', jsonPath: '.status.packets.dropped' },
  { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' },
  { name: 'Message', type: 'string', jsonPath: `${ready}.message`, priority: 1 },
];

function rootSchema(resource: z.ZodObject<{ spec: z.ZodType }>, status: z.ZodType, kind: string): StructuralSchema {
  return {
    description: resource.description,
    type: 'object',
    required: ['spec'],
    properties: {
      apiVersion: { description: 'The group and version of this schema.', type: 'string' },
      kind: { description: 'The kind of resource.', type: 'string' },
      metadata: { type: 'object' },
      spec: toStructuralSchema(resource.shape.spec, `${kind}.spec`),
      // Helm, Flux and Argo CD treat a resource with no status as ready, so the status has a default.
      status: { ...toStructuralSchema(status, `${kind}.status`), default: { observedGeneration: -1 } },
    },
  };
}

export const resourceKinds: ResourceKind[] = [
  {
    kind: 'EventDevice',
    plural: 'eventdevices',
    shortName: 'evd',
    schema: rootSchema(eventDevice, eventDeviceStatus, 'EventDevice'),
    columns: [
      { name: 'Driver', type: 'string', jsonPath: '.spec.driver' },
      { name: 'Workers', type: 'integer', jsonPath: '.spec.workers' },
      { name: 'Nodes', type: 'integer', jsonPath: '.status.nodes.ready' },
      ...statusColumns,
    ],
  },
  {
    kind: 'Pipeline',
    plural: 'pipelines',
    shortName: 'evp',
    schema: rootSchema(pipeline, pipelineStatus, 'Pipeline'),
    columns: [{ name: 'Device', type: 'string', jsonPath: '.spec.device' }, ...statusColumns],
  },
];

export function customResourceDefinition({ kind, plural, shortName, schema, columns }: ResourceKind): object {
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${GROUP}` },
    spec: {
      group: GROUP,
      scope: 'Namespaced',
      names: {
        kind,
        listKind: `${kind}List`,
        singular: kind.toLowerCase(),
        plural,
        shortNames: [shortName],
        categories: [CATEGORY],
      },
      versions: [
        {
          name: VERSION,
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: columns,
          schema: { openAPIV3Schema: schema },
        },
      ],
    },
  };
}
