/** Returns the message of any thrown value. */
export function messageOf(error: unknown): string {
  // A failed connection to a name with several addresses has no message of its own.
  if (error instanceof AggregateError && error.message === '') return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}

/** An error that the machine's load may have caused, so that the same work may succeed later. */
export class TransientError extends Error {}

/** Whether `error`, or any error that caused it, is a TransientError. */
export function isTransient(error: unknown): boolean {
  return error instanceof TransientError || (error instanceof Error && isTransient(error.cause));
}
