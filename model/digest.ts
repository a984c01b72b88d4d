import { createHash } from 'node:crypto';

/** Returns a ten-character hash of a JSON value. */
export function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 10);
}
