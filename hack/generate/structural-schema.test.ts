import { expect, test } from 'vitest';
import { z } from 'zod';
import { toStructuralSchema } from './structural-schema.ts';

const withField = (field: z.ZodType) => toStructuralSchema(z.strictObject({ field }), 'spec');

test('a defaulted field is optional, and unknown fields are left to the API server', () => {
  expect(withField(z.int().min(1).default(2).describe('A count.'))).toEqual({
    type: 'object',
    properties: { field: { description: 'A count.', type: 'integer', format: 'int64', minimum: 1, default: 2 } },
  });
});

test.each([
  [z.string(), 'spec.field needs a description'],
  [z.array(z.string()).describe('A list.'), 'spec.field needs a maximum length'],
  [z.union([z.string(), z.boolean()]).describe('Either.'), 'spec.field is not structural: it uses anyOf'],
  [z.unknown().describe('Anything.'), 'spec.field needs a type'],
])('a schema that would not make a good CRD stops the generator (%#)', (field, message) => {
  expect(() => withField(field)).toThrow(message);
});
