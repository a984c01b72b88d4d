import { z } from 'zod';
import { eventDevice } from '../../crds/event-device.ts';
import { API_VERSION } from '../../crds/fields.ts';
import { pipeline } from '../../crds/pipeline.ts';

/** The newest draft that every editor's YAML support knows. */
const DRAFT = 'http://json-schema.org/draft-07/schema#';

const fileOf = (kind: string): string => `${kind.toLowerCase()}.json`;

function toEditorSchema(resource: z.ZodObject): object {
  const status = z.unknown().optional().describe('The observed state of the resource, which the operator writes.');
  return z.toJSONSchema(resource.extend({ status }).describe(resource.description ?? ''), {
    target: 'draft-07',
    io: 'input',
    override: ({ jsonSchema }) => {
      // Strict validators refuse keywords that they do not know.
      for (const key of Object.keys(jsonSchema)) if (key.startsWith('x-')) Reflect.deleteProperty(jsonSchema, key);
    },
  });
}

/**
 * Returns JSON Schemas by file name: one for each kind, and manifest.json, which selects a schema by kind and accepts
 * other projects' resources.
 */
export function editorSchemas(): Map<string, object> {
  const kinds = Object.entries({ EventDevice: eventDevice, Pipeline: pipeline });
  const byKind = kinds.map(([kind]) => ({
    if: { required: ['apiVersion', 'kind'], properties: { apiVersion: { const: API_VERSION }, kind: { const: kind } } },
    then: { $ref: fileOf(kind) },
  }));
  return new Map([
    ...kinds.map(([kind, resource]) => [fileOf(kind), toEditorSchema(resource)] as const),
    ['manifest.json', { $schema: DRAFT, title: 'evpipe', type: 'object', allOf: byKind }],
  ]);
}
