import { fstatSync } from 'node:fs';
import type { AcceptedSpecs } from '../../model/accepted-specs.ts';
import { SECRETS_VARIABLE } from '../../model/pod-files.ts';
import { Dataplane } from '../../dataplane/agent/runtime/dataplane.ts';
import { DataplaneError } from '../../dataplane/agent/errors.ts';
import { StageFiles } from '../../dataplane/agent/runtime/stage-files.ts';
import { StageError } from '../../dataplane/agent/runtime/stage-set.ts';
import { messageOf } from '../../service/errors.ts';
import { serve, type HttpServer, type Routes } from '../../service/http.ts';
import type { Logger } from '../../service/logger.ts';
import { pause } from '../../service/timing.ts';
import { InputError } from '../input-error.ts';
import { canRedraw, TerminalDisplay } from '../live/terminal-display.ts';
import { paintFor, printableJson } from '../terminal.ts';
import { isStandardStream } from '../standard-streams.ts';
import { checkPcapFiles } from './pcap-files.ts';
import { createRunLogger, type LogOptions } from './log.ts';
import { reportAsText } from './report.ts';
import { stopOnSignal } from '../signals.ts';
import { loadSpecs, type SpecOptions } from './specs.ts';
import { ManifestWatch } from './watch.ts';

/** The redraw interval. A shorter run shows no live display. */
const REDRAW_MS = 500;

export interface RunOptions extends SpecOptions, LogOptions {
  /** In milliseconds. */
  duration?: number;
  listen?: string;
  secrets?: string;
  live: boolean;
  output: 'text' | 'json';
}

interface Run {
  readonly options: RunOptions;
  readonly log: Logger;
  readonly display: TerminalDisplay;
  readonly dataplane: Dataplane;
  readonly stopping: AbortController;
  /** The specs that were last applied. */
  specs: AcceptedSpecs;
}

async function listen(address: string, routes: Routes): Promise<HttpServer> {
  return serve(address, routes).catch((error: unknown) => {
    throw new InputError(messageOf(error));
  });
}

async function serveAgent({ dataplane, log }: Run, address: string): Promise<HttpServer> {
  // Import this lazily: most runs have no --listen, and start faster without the metrics library.
  const { agentRoutes } = await import('../../dataplane/agent/routes.ts');
  const server = await listen(address, agentRoutes(dataplane));
  log.info({ address: server.address }, 'listening');
  return server;
}

async function applyChanges(run: Run, watch: ManifestWatch): Promise<void> {
  const { options, log, dataplane, stopping } = run;
  // A manifest may be saved before the plug-in code or key that it names. Retry when those files change.
  let awaited: StageFiles[] = [];
  while (await watch.changed(stopping.signal, () => StageFiles.haveChanged(awaited))) {
    awaited = [];
    try {
      const changed = await loadSpecs(options, run.specs);
      await dataplane.apply(changed);
      run.specs = changed;
      log.info('applied the manifests');
    } catch (error) {
      if (!(error instanceof InputError || error instanceof DataplaneError)) throw error;
      if (error instanceof StageError) awaited = [error.files];
      log.error({ error: error.message }, 'refused the change; the last good manifests keep running');
    }
  }
}

/** There is no live display when stdout is a pipe: its reader may write to the same terminal and be overwritten. */
function canDrawLive({ live, logFormat }: RunOptions): boolean {
  if (!live || logFormat !== 'text' || !canRedraw(process.stderr)) return false;
  const output = fstatSync(process.stdout.fd);
  return !output.isFIFO() && !output.isSocket();
}

async function showLive({ dataplane, display, options, stopping }: Run): Promise<void> {
  const first = { report: dataplane.report(), at: performance.now() };
  await pause(REDRAW_MS, stopping.signal);
  if (stopping.signal.aborted) return;
  const { runLiveDisplay } = await import('./live-display.ts');
  await runLiveDisplay(
    dataplane,
    display,
    { first, everyMs: REDRAW_MS, durationMs: options.duration },
    stopping.signal,
  );
}

async function untilEnd(run: Run, watch: ManifestWatch | undefined): Promise<void> {
  const { options, dataplane, stopping } = run;
  const endings = [dataplane.inputsEnded(stopping.signal), dataplane.failed(stopping.signal)];
  if (options.duration !== undefined) endings.push(pause(options.duration, stopping.signal));
  if (watch) endings.push(applyChanges(run, watch));
  if (canDrawLive(options)) endings.push(showLive(run));
  await Promise.race(endings).finally(() => stopping.abort());
  // Let a change that is being applied finish before the drain starts.
  await Promise.all(endings);
}

function printReport({ options, dataplane }: Run): void {
  const { plan } = dataplane;
  const stdoutIsTaken = plan.device.interfaces.some(({ pcap }) => isStandardStream(pcap?.write, 'write'));
  const stream = stdoutIsTaken ? process.stderr : process.stdout;
  const report = dataplane.report();
  if (options.output === 'json') stream.write(printableJson(report));
  else stream.write(reportAsText(report, plan, paintFor(stream)));
}

async function runDataplane(options: RunOptions): Promise<void> {
  const display = new TerminalDisplay(process.stderr);
  const log = createRunLogger(options, (text) => display.print(text));
  if (options.secrets !== undefined) process.env[SECRETS_VARIABLE] = options.secrets;
  // Start watching before the manifests are read, so that no change is missed in between.
  const watch = options.watch ? new ManifestWatch(options.filename) : undefined;
  const specs = await loadSpecs(options);

  // Starting the dataplane replaces the output files, so run every check that can fail first.
  checkPcapFiles(specs.device.spec.interfaces, options.filename);
  if (options.listen !== undefined) await (await listen(options.listen, {})).close();

  const stopping = stopOnSignal(log);
  const dataplane = await Dataplane.start(specs, { log, followsFiles: options.watch });
  const run: Run = { options, log, display, stopping, specs, dataplane };
  let server: HttpServer | undefined;
  try {
    if (options.listen !== undefined) server = await serveAgent(run, options.listen);
    log.info({ device: specs.device.name }, 'running');
    await untilEnd(run, watch);
  } finally {
    await server?.close();
    // Print the report after a failure too, because it shows how far the run got.
    await run.dataplane.stop().finally(() => printReport(run));
  }
}

export async function run(options: RunOptions): Promise<void> {
  await runDataplane(options).catch((error: unknown) => {
    throw error instanceof DataplaneError ? new InputError(...error.message.split('\n')) : error;
  });
}
