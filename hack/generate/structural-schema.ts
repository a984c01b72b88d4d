import { z } from 'zod';

/** The part of OpenAPI v3 that a CustomResourceDefinition may hold. */
export interface StructuralSchema {
  type?: string;
  description?: string;
  default?: unknown;
  enum?: unknown[];
  format?: string;
  pattern?: string;
  minimum?: number;
  maximum?: number;
  maxLength?: number;
  minItems?: number;
  maxItems?: number;
  maxProperties?: number;
  required?: string[];
  properties?: Record<string, StructuralSchema>;
  additionalProperties?: StructuralSchema;
  items?: StructuralSchema;
  'x-kubernetes-validations'?: { rule: string; message: string }[];
  'x-kubernetes-list-map-keys'?: string[];
  'x-kubernetes-preserve-unknown-fields'?: boolean;
  'x-kubernetes-int-or-string'?: boolean;
}

type ZodJsonSchema = z.core.JSONSchema.BaseSchema;

const NOT_STRUCTURAL = ['$ref', 'anyOf', 'oneOf', 'allOf', 'not', 'prefixItems', 'patternProperties', 'readOnly'];

/** Converts `schema`. Throws if the API server would reject the result, or if a field has no description. */
export function toStructuralSchema(schema: z.ZodType, path: string): StructuralSchema {
  return convert(z.toJSONSchema(schema, { target: 'openapi-3.0', io: 'input' }), path);
}

function convert(source: ZodJsonSchema, path: string): StructuralSchema {
  const { description, type, properties = {}, additionalProperties, items, ...keywords } = source;
  const schema = { description, type, ...keywords } as StructuralSchema & Record<string, unknown>;

  if (schema['x-kubernetes-int-or-string']) schema.anyOf = schema.type = undefined;
  // z.int() states JavaScript's own range, which would be noise here.
  if (schema.minimum === Number.MIN_SAFE_INTEGER) delete schema.minimum;
  if (schema.maximum === Number.MAX_SAFE_INTEGER) delete schema.maximum;
  if (type === 'integer') schema.format ??= 'int64';

  for (const [name, property] of Object.entries(properties)) {
    const field = convert(property as ZodJsonSchema, `${path}.${name}`);
    if (!field.description) throw new Error(`${path}.${name} needs a description`);
    (schema.properties ??= {})[name] = field;
  }
  if (items) schema.items = convert(items as ZodJsonSchema, `${path}[]`);
  // Strict objects have `false` here and loose ones `{}`. The API server prunes unknown fields by default.
  if (typeof additionalProperties === 'object' && Object.keys(additionalProperties).length > 0) {
    schema.additionalProperties = convert(additionalProperties, `${path}.*`);
  }

  const problem = findProblem(schema);
  if (problem) throw new Error(`${path} ${problem}`);
  return schema;
}

function findProblem(schema: StructuralSchema & Record<string, unknown>): string | undefined {
  const banned = NOT_STRUCTURAL.find((keyword) => schema[keyword] !== undefined);
  if (banned) return `is not structural: it uses ${banned}`;
  if (!schema.type && !schema['x-kubernetes-int-or-string']) return 'needs a type';
  // The API server estimates the cost of a CEL rule on an unbounded list as if the list filled a whole request.
  if (schema.type === 'array' && schema.maxItems === undefined) return 'needs a maximum length';
  return undefined;
}
