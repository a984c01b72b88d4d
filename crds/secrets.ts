import { z } from 'zod';
import { listMap, resourceName } from './fields.ts';

const secret = z
  .strictObject({ name: resourceName.describe("The name of a Secret in the EventDevice's namespace.") })
  .describe('Names a Secret that the operator mounts into the dataplane container.');

export const secrets = listMap(z.array(secret).max(16), 'name')
  .optional()
  .describe(
    'Lists the Secrets that stages may read keys from. Every Pipeline on this EventDevice can use every key ' +
      'in them.',
  );

export const secretKeyRef = z.strictObject({
  name: resourceName.describe("The name of a Secret that is listed in the EventDevice's secrets."),
  // This is Kubernetes' own rule for Secret keys, which also rules out a path into another folder.
  key: z
    .string()
    .max(253)
    .regex(/^\.?[-_a-zA-Z0-9][-._a-zA-Z0-9]*$/, 'give a key of the Secret: letters, digits, "-", "_" and "."')
    .describe("The key to read from the Secret's data."),
});

export type SecretKeyRef = z.output<typeof secretKeyRef>;
