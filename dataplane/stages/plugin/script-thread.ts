import { extname } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Commands, Message, ThreadData } from './thread-main.ts';

const MAIN = new URL(`./thread-main${extname(import.meta.url)}`, import.meta.url);
/** How long a hook may take. The time to start includes that of Node's worker thread, on a node that may be busy. */
const TIMEOUT_MS = { start: 10_000, stop: 2000 };
/** How long to wait for a terminated thread. JavaScript stops at once, but a system call must return first. */
const EXIT_TIMEOUT_MS = 1000;

export const STOPPED = 'the plug-in was stopped';

/** The agent's handle on one worker thread that runs a module. */
export class ScriptThread {
  /** Why the thread has ended, or undefined while it runs. */
  ended: string | undefined;
  hasExited = false;
  readonly #worker: Worker;
  readonly #heartbeat = new Int32Array(new SharedArrayBuffer(4));
  #pending: { resolve(result: unknown): void; reject(error: Error): void } | undefined;

  constructor(data: Omit<ThreadData, 'heartbeat'>, warn: (warning: string) => void) {
    // The module's output goes to stderr, because stdout may be carrying the report or packets.
    this.#worker = new Worker(MAIN, { workerData: { ...data, heartbeat: this.#heartbeat }, stdout: true });
    this.#worker.stdout.on('data', (chunk: Buffer) => process.stderr.write(chunk));
    this.#worker.on('message', (message: Message) => {
      if ('warning' in message) warn(message.warning);
      else if ('failure' in message) this.#pending?.reject(new Error(message.failure));
      else this.#pending?.resolve(message.result);
    });
    this.#worker.on('error', (error) => this.#noteEnd(`the plug-in's thread crashed: ${String(error)}`));
    this.#worker.on('exit', () => {
      this.hasExited = true;
      this.#noteEnd('the plug-in ended its thread');
    });
  }

  /** This number keeps changing while the thread is serving packets and is not hung. */
  get heartbeat(): number {
    return Atomics.load(this.#heartbeat, 0);
  }

  /** Runs a command on the thread, and returns its result. Only one request may be pending at a time. */
  async request<Name extends keyof Commands>(
    command: Name,
    ...args: Parameters<Commands[Name]>
  ): Promise<Awaited<ReturnType<Commands[Name]>>> {
    if (this.ended !== undefined) throw new Error(this.ended);
    const timeoutMs = TIMEOUT_MS[command.startsWith('stop') ? 'stop' : 'start'];
    const timedOut = `the plug-in is hung: ${command === 'load' ? 'loading' : command} took over ${timeoutMs / 1000} s`;
    const timer = globalThis.setTimeout(() => this.#noteEnd(timedOut), timeoutMs);
    const result = new Promise((resolve, reject) => (this.#pending = { resolve, reject }));
    this.#worker.postMessage([command, ...args]);
    return (await result.finally(() => clearTimeout(timer))) as Awaited<ReturnType<Commands[Name]>>;
  }

  /** Once this has resolved, the thread runs no more JavaScript, and so touches no packet. */
  async end(why = STOPPED): Promise<void> {
    this.#noteEnd(why);
    await Promise.race([this.#worker.terminate(), setTimeout(EXIT_TIMEOUT_MS, undefined, { ref: false })]);
  }

  #noteEnd(why: string): void {
    this.ended ??= why;
    this.#pending?.reject(new Error(this.ended));
  }
}
