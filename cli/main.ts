#!/usr/bin/env node
import { CommanderError } from 'commander';
import { InputError, systemReason } from './input-error.ts';
import { createProgram } from './program.ts';
import { printable } from './terminal.ts';

const EXIT = { refused: 1, wrongUsage: 2 };

function refuse(...lines: string[]): void {
  process.stderr.write(lines.map((line) => `${printable(line)}\n`).join(''));
  process.exitCode = EXIT.refused;
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may leave early.
  if (error.code !== 'EPIPE') refuse(`cannot write to standard output: ${systemReason(error)}`);
});

try {
  // kubectl takes `-o=json`, where commander would see the value "=json".
  await createProgram().parseAsync(process.argv.flatMap((arg) => /^(-[a-z])=(.*)$/s.exec(arg)?.slice(1) ?? arg));
} catch (error) {
  if (error instanceof InputError) refuse(...error.lines);
  // Commander has printed its message, or the help that was asked for.
  else if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT.wrongUsage;
  else throw error;
}
