import { Command, InvalidArgumentError, Option } from 'commander';
import { duration, toMicroseconds } from '../crds/units.ts';
import { messageOf } from '../service/errors.ts';
import { createLogger, LOG_LEVELS } from '../service/logger.ts';
import { runOperator, type OperatorSettings } from './operator.ts';

interface Flags {
  image: string;
  imagePullPolicy?: string;
  listen: string;
  watchNamespace?: string;
  leaderElect?: true;
  leaseDuration: number;
  pollInterval: number;
  stuckAfter: number;
  logLevel: string;
}

const EXIT_USAGE = 2;

function durationOption(flags: string, description: string, minMs: number, defaultSeconds: number): Option {
  return new Option(flags, description).default(defaultSeconds * 1000, `${defaultSeconds}s`).argParser((text) => {
    const ms = duration.safeParse(text).success ? toMicroseconds(text) / 1000 : 0;
    if (ms >= minMs && ms <= 3_600_000) return ms;
    throw new InvalidArgumentError(`Give a time from ${minMs}ms to 1h, such as ${defaultSeconds}s.`);
  });
}

const command: Command = new Command('evpipe-operator')
  .description(
    'Reconciles EventDevices and Pipelines in the cluster of $KUBECONFIG, or else in the cluster of its own pod.',
  )
  .requiredOption('--image <image>', 'the dataplane image for EventDevices that do not set spec.image')
  .addOption(
    new Option('--image-pull-policy <policy>', 'the image pull policy of dataplane containers').choices([
      'Always',
      'IfNotPresent',
      'Never',
    ]),
  )
  .option('--listen <host:port>', 'where to serve /metrics, /healthz and /readyz', ':8080')
  .option('--watch-namespace <name>', 'the only namespace to watch (default: all)')
  .option('--leader-elect', 'reconcile only while holding a Lease in $POD_NAMESPACE, with the identity $POD_NAME')
  .addOption(
    durationOption('--lease-duration <time>', 'how long standbys wait for a leader that stops renewing', 1000, 15),
  )
  .addOption(durationOption('--poll-interval <time>', "how often to read each agent's status", 50, 5))
  .addOption(durationOption('--stuck-after <time>', 'how long one reconcile may run before /healthz fails', 50, 300))
  .addOption(new Option('--log-level <level>', 'the minimum level to log').choices(LOG_LEVELS).default('info'))
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : EXIT_USAGE));

function readElection({ leaderElect, leaseDuration }: Flags): OperatorSettings['election'] {
  if (!leaderElect) return undefined;
  const { POD_NAMESPACE: namespace, POD_NAME: identity } = process.env;
  if (!namespace || !identity) command.error('error: --leader-elect needs $POD_NAMESPACE and $POD_NAME');
  return { namespace, identity, leaseSeconds: Math.ceil(leaseDuration / 1000) };
}

const flags = command.parse().opts<Flags>();
const settings: OperatorSettings = {
  defaults: { image: flags.image, imagePullPolicy: flags.imagePullPolicy },
  listen: flags.listen,
  watchNamespace: flags.watchNamespace === '' ? undefined : flags.watchNamespace,
  pollIntervalMs: flags.pollInterval,
  stuckAfterMs: flags.stuckAfter,
  election: readElection(flags),
};
const log = createLogger('operator', flags.logLevel);
const shutdown = new AbortController();
for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => shutdown.abort());

try {
  await runOperator(settings, log, shutdown.signal);
  log.info('stopped');
} catch (error) {
  log.fatal(messageOf(error));
  process.exit(1);
}
