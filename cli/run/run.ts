import { DataplaneError } from '../../dataplane/agent/errors.ts';
import { Dataplane } from '../../dataplane/agent/dataplane.ts';
import { messageOf } from '../../service/errors.ts';
import type { HttpServer, Routes } from '../../service/http.ts';
import { serve } from '../../service/http.ts';
import type { Logger } from '../../service/logger.ts';
import { pause } from '../../service/timing.ts';
import { InputError } from '../input-error.ts';
import { STANDARD_STREAM } from '../manifests/files.ts';
import { paintFor } from '../terminal.ts';
import { checkCaptureFiles } from './capture-files.ts';
import { createRunLogger, type LogOptions } from './log.ts';
import { reportAsText } from './report.ts';
import { stopOnSignal } from './signals.ts';
import { loadSetup, type Setup, type SetupOptions } from './setup.ts';
import { ManifestWatch } from './watch.ts';

export interface RunOptions extends SetupOptions, LogOptions {
  /** In milliseconds. */
  duration?: number;
  watch?: boolean;
  listen?: string;
  output: 'text' | 'json';
}

async function listen(address: string, routes: Routes): Promise<HttpServer> {
  return serve(address, routes).catch((error: unknown) => {
    throw new InputError(messageOf(error));
  });
}

async function serveAgent(address: string, dataplane: Dataplane, log: Logger): Promise<HttpServer> {
  // Most runs serve nothing, and start sooner without the metrics library.
  const { agentRoutes } = await import('../../dataplane/agent/routes.ts');
  const server = await listen(address, agentRoutes(dataplane));
  log.info({ address: server.address }, 'listening');
  return server;
}

/** Gives the setup that was in force at the end. */
async function runToEnd(
  dataplane: Dataplane,
  first: Setup,
  {
    options,
    log,
    stopping,
    watch,
  }: { options: RunOptions; log: Logger; stopping: AbortController; watch?: ManifestWatch },
): Promise<Setup> {
  let setup = first;
  const { signal } = stopping;

  async function applyChanges(): Promise<void> {
    while (await watch?.changed(signal)) {
      try {
        const changed = await loadSetup(options, log, setup);
        await dataplane.apply(changed.specs);
        setup = changed;
        log.info('applied the manifests');
      } catch (error) {
        if (!(error instanceof InputError || error instanceof DataplaneError)) throw error;
        log.error({ error: error.message }, 'refused the change; the last good manifests keep running');
      }
    }
  }

  const endings = [
    dataplane.inputsEnded(signal),
    dataplane.failed(signal),
    ...(options.duration === undefined ? [] : [pause(options.duration, signal)]),
    ...(watch ? [applyChanges()] : []),
  ];
  await Promise.race(endings).finally(() => stopping.abort());
  await Promise.all(endings);
  return setup;
}

function printReport(dataplane: Dataplane, { plan }: Setup, { output }: RunOptions): void {
  const capturesOnStdout = plan.device.interfaces.some(({ pcap }) => pcap?.write === STANDARD_STREAM);
  const stream = capturesOnStdout ? process.stderr : process.stdout;
  const report = dataplane.report();
  stream.write(
    output === 'json' ? `${JSON.stringify(report, null, 2)}\n` : reportAsText(report, plan, paintFor(stream)),
  );
}

async function runDataplane(options: RunOptions): Promise<void> {
  const log = createRunLogger(options);
  // Made before the manifests are read, so that no change falls between the two.
  const watch = options.watch ? new ManifestWatch(options.filename) : undefined;
  let setup = await loadSetup(options, log);

  // Starting replaces the files that are written, so all that can be refused is refused first.
  checkCaptureFiles(setup.plan.device.interfaces, options.filename);
  if (options.listen !== undefined) await (await listen(options.listen, {})).close();

  const stopping = stopOnSignal(log);
  const dataplane = await Dataplane.start(setup.specs, { log });
  let server: HttpServer | undefined;
  try {
    if (options.listen !== undefined) server = await serveAgent(options.listen, dataplane, log);
    log.info({ device: setup.specs.device.name, pipelines: setup.specs.pipelines.length }, 'running');
    setup = await runToEnd(dataplane, setup, { options, log, stopping, watch });
  } finally {
    await server?.close();
    // After a failure too, the counts tell how far the run came.
    await dataplane.stop().finally(() => printReport(dataplane, setup, options));
  }
}

export async function run(options: RunOptions): Promise<void> {
  await runDataplane(options).catch((error: unknown) => {
    throw error instanceof DataplaneError ? new InputError(...error.message.split('\n')) : error;
  });
}
