import { z } from 'zod';
import { listMap, resourceName } from './fields.ts';

const secret = z
  .strictObject({ name: resourceName.describe("A Secret in the EventDevice's namespace.") })
  .describe('A Secret to mount into the dataplane container.');

export const secrets = listMap(z.array(secret).max(16), 'name')
  .optional()
  .describe('The Secrets that stages may take keys from. Any Pipeline of the device can use any key in them.');

export const secretKeyRef = z.strictObject({
  name: resourceName.describe("One of the EventDevice's secrets."),
  // As Kubernetes has it, which leaves no way to name another folder.
  key: z
    .string()
    .max(253)
    .regex(/^\.?[-_a-zA-Z0-9][-._a-zA-Z0-9]*$/, 'give a key of the Secret: letters, digits, "-", "_" and "."')
    .describe("A key of the Secret's data."),
});

export type SecretKeyRef = z.output<typeof secretKeyRef>;
