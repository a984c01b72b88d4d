import type { AcceptedSpecs } from '../../crds/accepted-specs.ts';
import { SECRETS_VARIABLE } from '../../crds/secrets.ts';
import { Dataplane } from '../../dataplane/agent/dataplane.ts';
import { DataplaneError } from '../../dataplane/agent/errors.ts';
import { messageOf } from '../../service/errors.ts';
import { serve, type HttpServer, type Routes } from '../../service/http.ts';
import type { Logger } from '../../service/logger.ts';
import { pause } from '../../service/timing.ts';
import { InputError } from '../input-error.ts';
import { paintFor } from '../terminal.ts';
import { checkCaptureFiles, isStandardStream } from './capture-files.ts';
import { createRunLogger, type LogOptions } from './log.ts';
import { reportAsText } from './report.ts';
import { stopOnSignal } from './signals.ts';
import { loadSpecs, type SpecOptions } from './specs.ts';
import { ManifestWatch } from './watch.ts';

export interface RunOptions extends SpecOptions, LogOptions {
  /** In milliseconds. */
  duration?: number;
  listen?: string;
  secrets?: string;
  output: 'text' | 'json';
}

interface Run {
  readonly options: RunOptions;
  readonly log: Logger;
  readonly dataplane: Dataplane;
  readonly stopping: AbortController;
  /** Those last applied. */
  specs: AcceptedSpecs;
}

async function listen(address: string, routes: Routes): Promise<HttpServer> {
  return serve(address, routes).catch((error: unknown) => {
    throw new InputError(messageOf(error));
  });
}

async function serveAgent({ dataplane, log }: Run, address: string): Promise<HttpServer> {
  // Most runs serve nothing, and start sooner without the metrics library.
  const { agentRoutes } = await import('../../dataplane/agent/routes.ts');
  const server = await listen(address, agentRoutes(dataplane));
  log.info({ address: server.address }, 'listening');
  return server;
}

async function applyChanges(run: Run, watch: ManifestWatch): Promise<void> {
  const { options, log, dataplane, stopping } = run;
  while (await watch.changed(stopping.signal)) {
    try {
      const changed = await loadSpecs(options, run.specs);
      await dataplane.apply(changed);
      run.specs = changed;
      log.info('applied the manifests');
    } catch (error) {
      if (!(error instanceof InputError || error instanceof DataplaneError)) throw error;
      log.error({ error: error.message }, 'refused the change; the last good manifests keep running');
    }
  }
}

async function untilEnd(run: Run, watch: ManifestWatch | undefined): Promise<void> {
  const { options, dataplane, stopping } = run;
  const endings = [dataplane.inputsEnded(stopping.signal), dataplane.failed(stopping.signal)];
  if (options.duration !== undefined) endings.push(pause(options.duration, stopping.signal));
  if (watch) endings.push(applyChanges(run, watch));
  await Promise.race(endings).finally(() => stopping.abort());
  // A change that is under way finishes before the drain.
  await Promise.all(endings);
}

function printReport({ options, dataplane }: Run): void {
  const { plan } = dataplane;
  const stdoutIsTaken = plan.device.interfaces.some(({ pcap }) => isStandardStream(pcap?.write, 'write'));
  const stream = stdoutIsTaken ? process.stderr : process.stdout;
  const report = dataplane.report();
  if (options.output === 'json') stream.write(`${JSON.stringify(report, null, 2)}\n`);
  else stream.write(reportAsText(report, plan, paintFor(stream)));
}

async function runDataplane(options: RunOptions): Promise<void> {
  const log = createRunLogger(options);
  if (options.secrets !== undefined) process.env[SECRETS_VARIABLE] = options.secrets;
  // Made before the manifests are read, so that no change falls between the two.
  const watch = options.watch ? new ManifestWatch(options.filename) : undefined;
  const specs = await loadSpecs(options);

  // Starting replaces the files that are written, so all that can be refused is refused first.
  checkCaptureFiles(specs.device.spec.interfaces, options.filename);
  if (options.listen !== undefined) await (await listen(options.listen, {})).close();

  const stopping = stopOnSignal(log);
  const dataplane = await Dataplane.start(specs, { log, followsFiles: options.watch });
  const run: Run = { options, log, stopping, specs, dataplane };
  let server: HttpServer | undefined;
  try {
    if (options.listen !== undefined) server = await serveAgent(run, options.listen);
    log.info({ device: specs.device.name }, 'running');
    await untilEnd(run, watch);
  } finally {
    await server?.close();
    // After a failure too, the counts tell how far the run came.
    await run.dataplane.stop().finally(() => printReport(run));
  }
}

export async function run(options: RunOptions): Promise<void> {
  await runDataplane(options).catch((error: unknown) => {
    throw error instanceof DataplaneError ? new InputError(...error.message.split('\n')) : error;
  });
}
