/** The program of a thread that runs a module. It does as ScriptThread's messages say, and answers each. */
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { parentPort, workerData } from 'node:worker_threads';
import type { Stage } from '../../../include/evpipe_stage.d.ts';
import { NOT_ASYNC, PacketBurst } from './burst.ts';
import { checkExportKeys, type Config, type Declaration } from './declaration.ts';
import { Lane, type LanePlace } from './lane.ts';

export interface ThreadData {
  path: string;
  /** The module, without its types. */
  code: string;
  index: number;
  pulse: Int32Array;
}

export type Commands = typeof commands;
export type Message = { answer: unknown } | { failure: string } | { warning: string };

/** Under load, the module's timers and its output get their turn this often. */
const EVENT_LOOP_MS = 20;

const { path, code, index, pulse } = workerData as ThreadData;
const url = pathToFileURL(path).href;
let stage: Stage<Config, unknown, unknown>;
let state: unknown;
let serving: Promise<void> | undefined;
const warnedOf = new Set<string>();

function tell(message: Message): void {
  parentPort?.postMessage(message);
}

/** With the line of the module that it came from. */
function describe(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // Node would quote the whole module, which is its URL.
  const message = error.message.replaceAll(/data:text\/javascript;base64,[\w+/=]*/g, path);
  const line = /^:(\d+)/.exec(error.stack?.split(url)[1] ?? '')?.[1];
  return line ? `${message} (line ${line})` : message;
}

function warnOnce(reason: string, error: unknown): void {
  if (!warnedOf.has(reason)) tell({ warning: `packets are dropped as ${reason}: ${describe(error)}` });
  warnedOf.add(reason);
}

function declaration(): Declaration {
  const { settings = {}, counters = [], dropReasons = [], ways = [] } = stage;
  return { settings, counters, dropReasons, ways };
}

async function serve(place: LanePlace, wayVerdicts: number[]): Promise<void> {
  const lane = new Lane(place, declaration().counters.length);
  const burst = new PacketBurst(lane, declaration(), wayVerdicts, pulse, warnOnce);
  const process = (): unknown => stage.process(state, burst);
  for (let due = 0, count = 0; count >= 0; count = lane.take()) {
    if (count > 0) {
      burst.run(count, process);
      lane.finish();
    }
    if (performance.now() < due) continue;
    Atomics.add(pulse, 0, 1);
    await setImmediate();
    due = performance.now() + EVENT_LOOP_MS;
  }
}

/** From the bytes that were fileBytes, since the file may have changed again. */
async function importModule(): Promise<{ default?: Partial<typeof stage> }> {
  const source = Buffer.from(`${code}\n//# sourceURL=${url}`).toString('base64');
  try {
    return (await import(`data:text/javascript;base64,${source}`)) as object;
  } catch (error) {
    if (!/^ERR_(UNSUPPORTED_RESOLVE_REQUEST|INVALID_URL)$/.test((error as NodeJS.ErrnoException).code ?? ''))
      throw error;
    const mend = 'use `import type` for types, and bundle the rest into this file';
    throw new Error(`a plug-in is one module, which can import only node: modules: ${mend}`, { cause: error });
  }
}

const commands = {
  async load(): Promise<Declaration> {
    const { default: exported } = await importModule();
    if (typeof exported?.process !== 'function')
      throw new Error('it has no process function: write `export default { process(state, burst) { ... } }`');
    if (types.isAsyncFunction(exported.process) || types.isGeneratorFunction(exported.process))
      throw new Error(NOT_ASYNC);
    checkExportKeys(Object.keys(exported));
    stage = exported as typeof stage;
    return declaration();
  },
  async start(settings: Config, workers: number): Promise<unknown> {
    return (await stage.start?.(settings, { workers })) ?? settings;
  },
  async startWorker(shared: unknown): Promise<void> {
    state = stage.startWorker ? await stage.startWorker(shared, index) : shared;
  },
  serve(place: LanePlace, wayVerdicts: number[]): void {
    serving = serve(place, wayVerdicts);
  },
  /** Its lane has been closed. */
  async stopWorker(): Promise<void> {
    await serving;
    await stage.stopWorker?.(state);
  },
  async stop(shared: unknown): Promise<void> {
    await stage.stop?.(shared);
  },
};

async function obey(command: keyof Commands, args: unknown[]): Promise<void> {
  try {
    const answer = await (commands[command] as (...args: unknown[]) => unknown)(...args);
    // What the module has printed would be lost if the thread were ended first.
    await Promise.all([process.stdout, process.stderr].map((out) => new Promise((done) => out.write('', done))));
    tell({ answer });
  } catch (error) {
    tell({ failure: describe(error) });
  }
}

parentPort?.on('message', ([command, ...args]: [keyof Commands, ...unknown[]]) => void obey(command, args));
