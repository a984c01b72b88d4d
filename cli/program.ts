import { createRequire } from 'node:module';
import { Command, Option } from 'commander';
import { LOG_LEVELS } from '../service/logger.ts';
import { check } from './check.ts';
import { addClusterCommands } from './cluster/commands.ts';
import { STANDARD_STREAM } from './manifests/files.ts';
import { LANGUAGES, newStage } from './new/stage.ts';
import { addCapture, addPath, parseAddress, parseDuration } from './option-values.ts';
import { plan, PLAN_FORMATS } from './plan/plan.ts';
import type { RunOptions } from './run/run.ts';
import { printable } from './terminal.ts';

const { version, description } = createRequire(import.meta.url)('#package') as { version: string; description: string };

function choice(flags: string, help: string, choices: readonly string[], fallback: string): Option {
  return new Option(flags, help).choices(choices).default(fallback);
}

function manifestCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .requiredOption('-f, --filename <path>', 'a manifest, a folder of them, or - for standard input; repeats', addPath)
    .option('-n, --namespace <name>', 'the namespace of resources that name none', 'default');
}

/** Each standard stream can carry one thing. */
function findStreamConflict({ filename, read, write, watch }: RunOptions): string | undefined {
  const countStreams = (paths: Iterable<string> = []): number =>
    [...paths].filter((path) => path === STANDARD_STREAM).length;
  if (watch && filename.includes(STANDARD_STREAM)) return '--watch cannot watch standard input: give -f a file';
  if (countStreams(new Set(filename)) + countStreams(read?.values()) > 1) return 'only one -f or --read can be -';
  if (countStreams(write?.values()) > 1) return 'only one --write can be -';
  return undefined;
}

export function createProgram(): Command {
  const program = new Command('evpipe').description(description).version(version).exitOverride();
  // Commander's errors quote what the user typed.
  program.configureOutput({ outputError: (text, write) => write(text.split('\n').map(printable).join('\n')) });

  manifestCommand(program, 'check').description('validate manifests as the operator would').action(check);

  manifestCommand(program, 'plan')
    .description('show queues, links, workers and memory, and what was fused and why')
    .option('--device <name>', 'show only this EventDevice')
    .addOption(choice('-o, --output <format>', 'how to show the plan', Object.keys(PLAN_FORMATS), 'text'))
    .action(plan);

  manifestCommand(program, 'run')
    .description('run the dataplane here, with no cluster')
    .option('--device <name>', 'the EventDevice to run, when the manifests hold several')
    .option('--read <interface=file>', 'receive from a capture in place of the interface; repeats', addCapture)
    .option('--write <interface=file>', 'transmit into a capture in place of the interface; repeats', addCapture)
    .option('--secrets <folder>', "the EventDevice's Secrets, as files named SECRET/KEY")
    .option('--duration <time>', 'stop after this long, such as 500ms, 5s or 2m', parseDuration)
    .option('--watch', 'apply changes to the manifests while running')
    .option('--listen <host:port>', 'serve /metrics, /status, /plan, /dump, /healthz and /readyz', parseAddress)
    .option('--no-live', 'draw no rates and progress on a terminal')
    .addOption(choice('-o, --output <format>', 'how to show the report', ['text', 'json'], 'text'))
    .addOption(choice('--log-format <format>', 'how to write the log on standard error', ['text', 'json'], 'text'))
    .addOption(choice('--log-level <level>', 'the least that is logged', LOG_LEVELS, 'info'))
    .action(async (options: RunOptions, command: Command) => {
      const conflict = findStreamConflict(options);
      if (conflict) command.error(`error: ${conflict}`);
      // Loaded only now, so that the other commands work without DPDK.
      const { run } = await import('./run/run.ts');
      await run(options);
    });

  program
    .command('new')
    .description('write something to start from')
    .command('stage <folder>')
    .description('write a working stage, with a manifest and a test')
    .addOption(new Option('--lang <language>', 'what to write it in').choices(LANGUAGES).makeOptionMandatory())
    .action(newStage);

  addClusterCommands(program);
  return program;
}
