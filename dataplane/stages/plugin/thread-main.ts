/** The entry point of a script thread. It runs each command that ScriptThread sends, and replies to it. */
import { readlinkSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { parentPort, workerData } from 'node:worker_threads';
import type { Stage } from '../../../include/evpipe_stage.d.ts';
import { NOT_ASYNC, PacketBurst } from './burst.ts';
import type { Config, Declaration } from './declaration.ts';
import { ThreadContext, type Addresses } from './thread-context.ts';

export interface ThreadData {
  path: string;
  /** The module's source, with its types stripped. */
  code: string;
  index: number;
  heartbeat: Int32Array;
  /** The thread stores its kernel thread id here, before it runs any of the module's code. */
  threadId: Int32Array;
}

export type Commands = typeof commands;
export type Message = { result: unknown } | { failure: string } | { warning: string };

/** Under load, the thread yields to its event loop this often, for the module's timers and output. */
const EVENT_LOOP_MS = 20;
const EXPORT_KEYS: string[] = [
  'settings',
  'counters',
  'dropReasons',
  'ways',
  'start',
  'startWorker',
  'process',
  'stopWorker',
  'stop',
] satisfies (keyof Stage)[];

const { path, code, index, heartbeat, threadId } = workerData as ThreadData;
const url = pathToFileURL(path).href;
let stage: Stage<Config, unknown, unknown>;
let state: unknown;
let serving: Promise<void> | undefined;
const warnedOf = new Set<string>();

function post(message: Message): void {
  parentPort?.postMessage(message);
}

/** Returns the error's message, with the line of the module that threw it. */
function describe(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // The module is imported from a data: URL, so Node's message would quote its whole source.
  const message = error.message.replaceAll(/data:text\/javascript;base64,[\w+/=]*/g, path);
  const line = /^:(\d+)/.exec(error.stack?.split(url)[1] ?? '')?.[1];
  return line ? `${message} (line ${line})` : message;
}

function warnOnce(reason: string, error: unknown): void {
  if (!warnedOf.has(reason)) post({ warning: `packets are dropped as ${reason}: ${describe(error)}` });
  warnedOf.add(reason);
}

function declaration(): Declaration {
  const { settings = {}, counters = [], dropReasons = [], ways = [] } = stage;
  return { settings, counters, dropReasons, ways };
}

async function serve(addresses: Addresses, wayVerdicts: number[]): Promise<void> {
  const context = new ThreadContext(addresses, declaration().counters.length);
  const burst = new PacketBurst(context, declaration(), wayVerdicts, heartbeat, warnOnce);
  const process = (): unknown => stage.process(state, burst);
  for (let due = 0, count = 0; count >= 0; count = context.take()) {
    if (count > 0) {
      burst.run(count, process);
      context.finish();
    }
    if (performance.now() < due) continue;
    Atomics.add(heartbeat, 0, 1);
    await setImmediate();
    due = performance.now() + EVENT_LOOP_MS;
  }
}

/** Imports the source that the agent read, and not the file, which may have changed since. */
async function importModule(): Promise<{ default?: Partial<typeof stage> }> {
  const source = Buffer.from(`${code}\n//# sourceURL=${url}`).toString('base64');
  try {
    return (await import(`data:text/javascript;base64,${source}`)) as object;
  } catch (error) {
    if (!/^ERR_(UNSUPPORTED_RESOLVE_REQUEST|INVALID_URL)$/.test((error as NodeJS.ErrnoException).code ?? ''))
      throw error;
    const fix = 'use `import type` for types, and bundle the rest into this file';
    throw new Error(`a plug-in is one module, which can import only node: modules: ${fix}`, { cause: error });
  }
}

/** A module is not type-checked, and a misspelt hook would silently never run. */
function checkExportKeys(keys: string[]): void {
  const stray = keys.find((key) => !EXPORT_KEYS.includes(key));
  if (stray !== undefined)
    throw new Error(
      `the plug-in's default export has the unknown key "${stray}": remove it, or use one of ${EXPORT_KEYS.join(', ')}`,
    );
}

const commands = {
  async load(): Promise<Declaration> {
    const { default: exported } = await importModule();
    if (typeof exported?.process !== 'function')
      throw new Error('the plug-in has no process function: write `export default { process(state, burst) { ... } }`');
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
  serve(addresses: Addresses, wayVerdicts: number[]): void {
    // The agent finds the threads of the packet path by their names, and gives them more CPUs than Node's others.
    writeFileSync('/proc/thread-self/comm', `script-${index}`);
    serving = serve(addresses, wayVerdicts);
  },
  /** The agent closes the thread's C side first, which ends the loop in `serve`. */
  async stopWorker(): Promise<void> {
    await serving;
    await stage.stopWorker?.(state);
  },
  async stop(shared: unknown): Promise<void> {
    await stage.stop?.(shared);
  },
};

async function runCommand(command: keyof Commands, args: unknown[]): Promise<void> {
  try {
    const result = await (commands[command] as (...args: unknown[]) => unknown)(...args);
    // Flush the module's output, which would be lost if the agent ended the thread first.
    await Promise.all([process.stdout, process.stderr].map((out) => new Promise((done) => out.write('', done))));
    post({ result });
  } catch (error) {
    post({ failure: describe(error) });
  }
}

Atomics.store(threadId, 0, Number(basename(readlinkSync('/proc/thread-self'))));
parentPort?.on('message', ([command, ...args]: [keyof Commands, ...unknown[]]) => void runCommand(command, args));
