#!/usr/bin/env node
import { CommanderError } from 'commander';
import { InputError, systemReason } from './input-error.ts';
import { createProgram } from './program.ts';
import { printable } from './terminal.ts';

const EXIT = { inputError: 1, wrongUsage: 2 };

function fail(...lines: string[]): void {
  process.stderr.write(lines.map((line) => `${printable(line)}\n`).join(''));
  process.exitCode = EXIT.inputError;
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // EPIPE is normal: a reader such as `head` may exit early.
  if (error.code !== 'EPIPE') fail(`cannot write to standard output: ${systemReason(error)}`);
});

try {
  // kubectl accepts `-o=json`, but commander would read the value as "=json", so split such arguments.
  await createProgram().parseAsync(process.argv.flatMap((arg) => /^(-[a-z])=(.*)$/s.exec(arg)?.slice(1) ?? arg));
} catch (error) {
  if (error instanceof InputError) fail(...error.lines);
  // Commander has printed its message, or the help that was asked for.
  else if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT.wrongUsage;
  else throw error;
}
