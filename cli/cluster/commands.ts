/** The commands that look at a cluster. Each loads its code only when it is run, so that the others start sooner. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { filterExpression, localName, resourceName } from '../../crds/fields.ts';
import { CAPTURE_LIMITS } from '../../model/capture-protocol.ts';
import type { CaptureOptions } from '../capture/capture.ts';
import type { DoctorOptions } from '../doctor/doctor.ts';
import { following, parseDuration, wholeNumberUpTo } from '../option-values.ts';
import type { TopOptions } from '../top/top.ts';
import type { ClusterOptions } from './cluster.ts';

const SHORTEST_INTERVAL_MS = 100;
const CLUSTER_OPTIONS = ['namespace', 'allNamespaces', 'context', 'kubeconfig'];

function durationOption(flags: string, help: string, fallback: string, leastMs: number, mostMs = Infinity): Option {
  const parse = (text: string): number => {
    const milliseconds = parseDuration(text);
    if (milliseconds < leastMs) throw new InvalidArgumentError(`Give ${leastMs}ms or more.`);
    if (milliseconds > mostMs) throw new InvalidArgumentError(`Give at most ${mostMs / 3_600_000}h.`);
    return milliseconds;
  };
  return new Option(flags, help).argParser(parse).default(parseDuration(fallback), fallback);
}

function clusterCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .option('-n, --namespace <name>', "the namespace, if not the context's", following(localName))
    .option('--context <name>', "the kubeconfig's context, if not the current one")
    .option('--kubeconfig <file>', 'the kubeconfig, if not $KUBECONFIG or ~/.kube/config')
    .addOption(new Option('-o, --output <format>', 'how to show the result').choices(['text', 'json']).default('text'));
}

function surveyCommand(program: Command, name: string): Command {
  return clusterCommand(program, name).option('-A, --all-namespaces', 'look in every namespace');
}

export function addClusterCommands(program: Command): void {
  surveyCommand(program, 'status')
    .description("draw a cluster's EventDevices and Pipelines, with their conditions")
    .argument('[name]', 'only this Pipeline, or this EventDevice and its Pipelines')
    .action(async (name: string | undefined, options: ClusterOptions) => {
      await (await import('../status/status.ts')).status(name, options);
    });

  surveyCommand(program, 'top')
    .description('show rates, drops and load for each stage and node, live')
    .argument('[name]', 'only this EventDevice or Pipeline')
    .option('--node <name>', 'only this node, with each of its workers')
    .addOption(durationOption('--interval <time>', 'the time between samples', '1s', SHORTEST_INTERVAL_MS))
    .option('--count <samples>', 'print this many samples and end; 1 unless on a terminal', wholeNumberUpTo(1e9))
    .action(async (name: string | undefined, options: TopOptions) => {
      await (await import('../top/top.ts')).top(name, options);
    });

  clusterCommand(program, 'capture')
    .description('copy the packets that enter a stage of a running Pipeline, as pcap')
    .argument('<pipeline>', 'the Pipeline', following(resourceName))
    .requiredOption('-w, --write <file>', 'where to write them, or - for standard output')
    .option('--stage <name>', 'the stage, if not the first', following(localName))
    .option('--filter <expression>', 'only packets that match this tcpdump expression', following(filterExpression))
    .option('--node <name>', 'the node, if the Pipeline runs on several')
    .option('-c, --count <packets>', 'stop after this many', wholeNumberUpTo(CAPTURE_LIMITS.count), 1_000_000)
    .addOption(durationOption('--duration <time>', 'stop after this long', '10m', 1, CAPTURE_LIMITS.durationMs))
    .option(
      '-s, --snap-length <bytes>',
      'how much of each packet to copy',
      wholeNumberUpTo(CAPTURE_LIMITS.snapLength),
      CAPTURE_LIMITS.snapLength,
    )
    .addOption(
      new Option('--socket <file>', "an agent's socket, from inside its pod").conflicts(['node', ...CLUSTER_OPTIONS]),
    )
    .action(async (pipeline: string, options: CaptureOptions) => {
      await (await import('../capture/capture.ts')).capture(pipeline, options);
    });

  surveyCommand(program, 'doctor')
    .description('check the cluster, or this machine if there is none, and say how to mend each fault')
    .addOption(new Option('--host', 'check this machine').conflicts(['cluster', ...CLUSTER_OPTIONS]))
    .option('--cluster', 'check the cluster, and fail if there is none')
    .action(async (options: DoctorOptions) => {
      const namesCluster = ['cluster', ...CLUSTER_OPTIONS].some((option) => option in options);
      await (await import('../doctor/doctor.ts')).doctor({ ...options, cluster: namesCluster });
    });
}
