import { getSystemErrorMap } from 'node:util';

/** An error in the user's input. The CLI prints each line without a stack trace, and exits with status 1. */
export class InputError extends Error {
  readonly lines: string[];

  constructor(...lines: string[]) {
    super(lines.join('\n'));
    this.lines = lines;
  }
}

/** Returns text such as "no such file or directory", without the code and system call in Node's own message. */
export function systemReason(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}
