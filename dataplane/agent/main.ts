/** evpipe-agent: the program in a dataplane pod. */
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { PINNED_DEVICE_VARIABLE } from '../../model/accepted-specs.ts';
import { AGENT_PORT } from '../../model/agent-status.ts';
import { messageOf } from '../../service/errors.ts';
import { json, serve } from '../../service/http.ts';
import { createLogger, LOG_LEVELS, type Logger } from '../../service/logger.ts';
import { CAPTURE_SOCKET } from '../../model/capture-protocol.ts';
import { CaptureServer } from './capture/server.ts';
import { Dataplane } from './runtime/dataplane.ts';
import { waitForDevices } from './pod/late-devices.ts';
import { PodSpecs } from './pod/pod-specs.ts';
import { agentRoutes } from './routes.ts';
import { SpecsSource } from './pod/specs-source.ts';

/** Kubernetes shows this file in the pod's status, and the operator copies it to the EventDevice's status. */
const TERMINATION_LOG = '/dev/termination-log';

interface Options {
  specs: string;
  configMap?: string;
  listen: string;
  hugeDir?: string;
  hugepageLimit: number;
  networkStatus?: string;
  logLevel: string;
}

function matching(pattern: RegExp, expected: string): (value: string) => string {
  return (value) => {
    if (!pattern.test(value)) throw new InvalidArgumentError(`Give ${expected}.`);
    return value;
  };
}

function readOptions(): Options {
  return new Command('evpipe-agent')
    .description('Runs the dataplane of one EventDevice. The operator starts it; by hand, use `evpipe run`.')
    .requiredOption('--specs <file>', 'the accepted specs, as mounted from the ConfigMap')
    .option('--config-map <namespace/name>', 'the ConfigMap to follow', matching(/^[^/]+\/[^/]+$/, 'NAMESPACE/NAME'))
    .option('--listen <host:port>', 'where to serve status, metrics and probes', `:${AGENT_PORT}`)
    .option('--huge-dir <folder>', "the pod's hugetlbfs mount")
    .option(
      '--hugepage-limit <bytes>',
      "the pod's hugepage limit",
      (text) => Number(matching(/^\d+$/, 'bytes')(text)),
      Infinity,
    )
    .option('--network-status <file>', "Multus's network-status annotation, as mounted from the pod")
    .addOption(new Option('--log-level <level>', 'the lowest level to log').choices(LOG_LEVELS).default('info'))
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
    .parse()
    .opts<Options>();
}

async function run(options: Options, log: Logger): Promise<void> {
  const { specs, configMap, listen, hugeDir, hugepageLimit, networkStatus } = options;
  const stopping = new AbortController();
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => stopping.abort());

  const source = new SpecsSource(specs, configMap, log, stopping.signal);
  const hugepages = hugeDir === undefined ? undefined : { directory: hugeDir, limitBytes: hugepageLimit };
  const networks =
    networkStatus === undefined ? undefined : { statusFile: networkStatus, namespace: configMap?.split('/')[0] };
  const { RUNTIME_DIRECTORY: runtimeFolder, [PINNED_DEVICE_VARIABLE]: pinned } = process.env;
  // That folder lasts as long as the pod, so specs that are saved there always ran on the pinned device.
  const savedPath = pinned && runtimeFolder ? join(runtimeFolder, 'last-good-specs.json') : undefined;
  const pod = new PodSpecs(await source.first(savedPath), { pinned, savedPath, log });
  const dataplane = await pod.start(async (first) => {
    await waitForDevices(first.device.spec.interfaces, { networks, listen, log, signal: stopping.signal });
    return Dataplane.start(first, { log, hugepages, pod: { networks } });
  });
  const captures = new CaptureServer(dataplane, log);
  try {
    if (runtimeFolder) await captures.listen(join(runtimeFolder, CAPTURE_SOCKET));
    const { address } = await serve(listen, {
      ...agentRoutes(dataplane),
      '/status': () => json(pod.status(dataplane)),
    });
    log.info({ address }, 'listening');
    source.follow((text) => pod.apply(dataplane, text));
    await dataplane.failed(stopping.signal);
  } finally {
    stopping.abort();
    await dataplane.stop().finally(() => captures.close());
  }
  log.info({ report: dataplane.report() }, 'drained');
}

const options = readOptions();
const log = createLogger('evpipe-agent', options.logLevel);
try {
  await run(options, log);
} catch (error) {
  log.fatal({ error: messageOf(error) }, 'the dataplane failed');
  process.exitCode = 1;
  if (existsSync(TERMINATION_LOG)) writeFileSync(TERMINATION_LOG, messageOf(error));
}
process.exit();
