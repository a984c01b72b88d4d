/** The commands that look at a cluster. Each loads its code only when it is run, so that the others start sooner. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { DoctorOptions } from '../doctor/doctor.ts';
import { parseDuration, parseNamespace, wholeNumberUpTo } from '../option-values.ts';
import type { TopOptions } from '../top/top.ts';
import type { ClusterOptions } from './cluster.ts';

const SHORTEST_INTERVAL_MS = 100;
const CLUSTER_OPTIONS = ['namespace', 'allNamespaces', 'context', 'kubeconfig'];

function parseInterval(text: string): number {
  if (parseDuration(text) < SHORTEST_INTERVAL_MS)
    throw new InvalidArgumentError(`Give ${SHORTEST_INTERVAL_MS}ms or more.`);
  return parseDuration(text);
}

function clusterCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .option('-n, --namespace <name>', "the namespace, if not the context's", parseNamespace)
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
    .addOption(new Option('--interval <time>', 'the time between samples').argParser(parseInterval).default(1000, '1s'))
    .option('--count <samples>', 'print this many samples and end; 1 unless on a terminal', wholeNumberUpTo(1e9))
    .action(async (name: string | undefined, options: TopOptions) => {
      await (await import('../top/top.ts')).top(name, options);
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
