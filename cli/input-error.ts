import { getSystemErrorMap } from 'node:util';

/** Refused input. The command prints each line, with no stack trace, and exits 1. */
export class InputError extends Error {
  readonly lines: string[];

  constructor(...lines: string[]) {
    super(lines.join('\n'));
    this.lines = lines;
  }
}

/** "no such file or directory", without the code and system call that Node's own message carries. */
export function systemReason(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}
