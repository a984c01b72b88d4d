/** The commands that inspect a cluster. Each one imports its code only when it runs, to keep start-up short. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { filterExpression, localName, resourceName } from '../crds/fields.ts';
import { CAPTURE_LIMITS } from '../model/capture-protocol.ts';
import type { CaptureOptions } from './capture/capture.ts';
import type { DoctorOptions } from './doctor/doctor.ts';
import { choice, validatedBy, parseDuration, wholeNumberUpTo } from './option-values.ts';
import type { TopOptions } from './top/top.ts';
import type { ClusterOptions } from './cluster/cluster.ts';

const MIN_INTERVAL_MS = 100;
const CLUSTER_OPTIONS = ['namespace', 'allNamespaces', 'context', 'kubeconfig'];

function durationOption(flags: string, help: string, fallback: string, minMs: number, maxMs = Infinity): Option {
  const parse = (text: string): number => {
    const milliseconds = parseDuration(text);
    if (milliseconds < minMs) throw new InvalidArgumentError(`Give ${minMs}ms or more.`);
    if (milliseconds > maxMs) throw new InvalidArgumentError(`Give at most ${maxMs / 3_600_000}h.`);
    return milliseconds;
  };
  return new Option(flags, help).argParser(parse).default(parseDuration(fallback), fallback);
}

function clusterCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .option('-n, --namespace <name>', "the namespace (default: the context's namespace)", validatedBy(localName))
    .option('--context <name>', 'the kubeconfig context (default: the current context)')
    .option('--kubeconfig <file>', 'the kubeconfig file (default: $KUBECONFIG or ~/.kube/config)')
    .addOption(choice('-o, --output <format>', 'the output format', ['text', 'json'], 'text'));
}

function listCommand(program: Command, name: string): Command {
  return clusterCommand(program, name).option('-A, --all-namespaces', 'look in every namespace');
}

export function addClusterCommands(program: Command): void {
  listCommand(program, 'status')
    .description("draw a cluster's EventDevices and Pipelines, with their conditions")
    .argument('[name]', 'show only this Pipeline, or this EventDevice and its Pipelines')
    .action(async (name: string | undefined, options: ClusterOptions) => {
      await (await import('./status/status.ts')).status(name, options);
    });

  listCommand(program, 'top')
    .description('show rates, drops and load for each stage and node, live')
    .argument('[name]', 'show only this EventDevice or Pipeline')
    .option('--node <name>', 'show only this node, with each of its workers')
    .addOption(durationOption('--interval <time>', 'the time between samples', '1s', MIN_INTERVAL_MS))
    .option(
      '--count <samples>',
      'print this many samples and exit (default: 1, or no limit on a terminal)',
      wholeNumberUpTo(1e9),
    )
    .action(async (name: string | undefined, options: TopOptions) => {
      await (await import('./top/top.ts')).top(name, options);
    });

  clusterCommand(program, 'capture')
    .description('copy the packets that enter a stage of a running Pipeline, as pcap')
    .argument('<pipeline>', 'the Pipeline to capture from', validatedBy(resourceName))
    .requiredOption('-w, --write <file>', 'the pcap file to write, or - for standard output')
    .option('--stage <name>', 'the stage to capture at (default: the first stage)', validatedBy(localName))
    .option(
      '--filter <expression>',
      'capture only packets that match this tcpdump expression',
      validatedBy(filterExpression),
    )
    .option('--node <name>', 'the node to capture on, if the Pipeline runs on several')
    .option('-c, --count <packets>', 'stop after this many packets', wholeNumberUpTo(CAPTURE_LIMITS.count), 1_000_000)
    .addOption(durationOption('--duration <time>', 'stop after this long', '10m', 1, CAPTURE_LIMITS.durationMs))
    .option(
      '-s, --snap-length <bytes>',
      'the maximum number of bytes to copy from each packet',
      wholeNumberUpTo(CAPTURE_LIMITS.snapLength),
      CAPTURE_LIMITS.snapLength,
    )
    .addOption(
      new Option('--socket <file>', "connect to this agent socket directly, from inside the agent's pod").conflicts([
        'node',
        ...CLUSTER_OPTIONS,
      ]),
    )
    .action(async (pipeline: string, options: CaptureOptions) => {
      await (await import('./capture/capture.ts')).capture(pipeline, options);
    });

  listCommand(program, 'doctor')
    .description('check the cluster, or this machine if there is none, and say how to fix each problem')
    .addOption(new Option('--host', 'check this machine').conflicts(['cluster', ...CLUSTER_OPTIONS]))
    .option('--cluster', 'check the cluster, and fail if there is none')
    .action(async (options: DoctorOptions) => {
      const namesCluster = ['cluster', ...CLUSTER_OPTIONS].some((option) => option in options);
      await (await import('./doctor/doctor.ts')).doctor({ ...options, cluster: namesCluster });
    });
}
