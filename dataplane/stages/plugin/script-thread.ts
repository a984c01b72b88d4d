import { extname } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Commands, Message, ThreadData } from './thread-main.ts';

const MAIN = new URL(`./thread-main${extname(import.meta.url)}`, import.meta.url);
/** How long a hook may take. Starting includes that of Node's thread, on a node that may be busy. */
const PATIENCE_MS = { start: 10_000, stop: 2000 };
/** JavaScript stops at once when it is told to, and a system call only when it returns. */
const EXIT_MS = 1000;

export const STOPPED = 'it was stopped';

/** One thread that runs a module, as the agent's thread sees it. */
export class ScriptThread {
  /** Why it runs no more. */
  ended: string | undefined;
  hasExited = false;
  readonly #worker: Worker;
  readonly #pulse = new Int32Array(new SharedArrayBuffer(4));
  #asked: { resolve(answer: unknown): void; reject(error: Error): void } | undefined;

  constructor(data: Omit<ThreadData, 'pulse'>, warn: (warning: string) => void) {
    // Standard output may be carrying the report, or packets.
    this.#worker = new Worker(MAIN, { workerData: { ...data, pulse: this.#pulse }, stdout: true });
    this.#worker.stdout.on('data', (chunk: Buffer) => process.stderr.write(chunk));
    this.#worker.on('message', (message: Message) => {
      if ('warning' in message) warn(message.warning);
      else if ('failure' in message) this.#asked?.reject(new Error(message.failure));
      else this.#asked?.resolve(message.answer);
    });
    this.#worker.on('error', (error) => this.#noteEnd(`its thread died of ${String(error)}`));
    this.#worker.on('exit', () => {
      this.hasExited = true;
      this.#noteEnd('it ended its thread');
    });
  }

  /** Changes for as long as a thread that serves its lane does not hang. */
  get pulse(): number {
    return Atomics.load(this.#pulse, 0);
  }

  /** One at a time. */
  async ask<Name extends keyof Commands>(
    command: Name,
    ...args: Parameters<Commands[Name]>
  ): Promise<Awaited<ReturnType<Commands[Name]>>> {
    if (this.ended !== undefined) throw new Error(this.ended);
    const patience = PATIENCE_MS[command.startsWith('stop') ? 'stop' : 'start'];
    const late = `it hangs: ${command === 'load' ? 'loading it' : command} took over ${patience / 1000} s`;
    const timer = globalThis.setTimeout(() => this.#noteEnd(late), patience);
    const answer = new Promise((resolve, reject) => (this.#asked = { resolve, reject }));
    this.#worker.postMessage([command, ...args]);
    return (await answer.finally(() => clearTimeout(timer))) as Awaited<ReturnType<Commands[Name]>>;
  }

  /** Once this has resolved, the thread runs no more JavaScript, and so touches no packet. */
  async end(why = STOPPED): Promise<void> {
    this.#noteEnd(why);
    await Promise.race([this.#worker.terminate(), setTimeout(EXIT_MS, undefined, { ref: false })]);
  }

  #noteEnd(why: string): void {
    this.ended ??= why;
    this.#asked?.reject(new Error(this.ended));
  }
}
