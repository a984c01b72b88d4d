import { createRequire } from 'node:module';
import { Command, Option } from 'commander';
import { LOG_LEVELS } from '../service/logger.ts';
import { check } from './check.ts';
import { addClusterCommands } from './cluster-commands.ts';
import { STANDARD_STREAM } from './standard-streams.ts';
import { LANGUAGES, newStage } from './new/stage.ts';
import { addPcapPath, addPath, choice, parseAddress, parseDuration } from './option-values.ts';
import { plan, PLAN_FORMATS } from './plan/plan.ts';
import type { RunOptions } from './run/run.ts';
import { printable } from './terminal.ts';

const { version, description } = createRequire(import.meta.url)('#package') as { version: string; description: string };

function manifestCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .requiredOption('-f, --filename <path>', 'a manifest file, a folder, or - for standard input (repeatable)', addPath)
    .option('-n, --namespace <name>', 'the namespace for resources that do not specify one', 'default');
}

/** Standard input and standard output can each be used by only one option. */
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
    .addOption(choice('-o, --output <format>', 'the output format', Object.keys(PLAN_FORMATS), 'text'))
    .action(plan);

  manifestCommand(program, 'run')
    .description('run the dataplane on this machine, without a cluster')
    .option('--device <name>', 'the EventDevice to run, when the manifests hold several')
    .option('--read <interface=file>', 'receive from a pcap file instead of the interface (repeatable)', addPcapPath)
    .option('--write <interface=file>', 'transmit to a pcap file instead of the interface (repeatable)', addPcapPath)
    .option('--secrets <folder>', "the folder that holds the EventDevice's Secrets, as files named SECRET/KEY")
    .option('--duration <time>', 'stop after this long, such as 500ms, 5s or 2m', parseDuration)
    .option('--watch', 'apply changes to the manifests while running')
    .option('--listen <host:port>', 'serve /metrics, /status, /plan, /dump, /healthz and /readyz', parseAddress)
    .option('--no-live', 'do not show live rates and progress on a terminal')
    .addOption(choice('-o, --output <format>', 'the format of the report', ['text', 'json'], 'text'))
    .addOption(choice('--log-format <format>', 'the format of the log on standard error', ['text', 'json'], 'text'))
    .addOption(choice('--log-level <level>', 'the lowest level to log', LOG_LEVELS, 'info'))
    .action(async (options: RunOptions, command: Command) => {
      const conflict = findStreamConflict(options);
      if (conflict) command.error(`error: ${conflict}`);
      // Import this lazily, so that the other commands work without DPDK.
      const { run } = await import('./run/run.ts');
      await run(options);
    });

  program
    .command('new')
    .description('generate starter code')
    .command('stage <folder>')
    .description('generate a working plug-in stage, with a manifest and a test')
    .addOption(new Option('--lang <language>', 'the language of the stage').choices(LANGUAGES).makeOptionMandatory())
    .action(newStage);

  addClusterCommands(program);
  return program;
}
