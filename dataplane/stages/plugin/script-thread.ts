import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import { TransientError } from '../../../service/errors.ts';
import type { Commands, Message, ThreadData } from './thread-main.ts';
import { ThreadTimer } from './thread-timer.ts';

const MAIN = new URL(`./thread-main${extname(import.meta.url)}`, import.meta.url);
/** How long a hook may take, as a ThreadTimer measures it. */
const TIMEOUT_MS = { start: 10_000, stop: 2000 };
/** How long to wait for a terminated thread. JavaScript stops at once, but a system call must return first. */
const EXIT_TIMEOUT_MS = 1000;
const TIMER_POLL_MS = 100;

export const STOPPED = 'the plug-in was stopped';

export type ThreadSource = Omit<ThreadData, 'heartbeat' | 'threadId'>;

/** The agent's handle on one worker thread that runs a module. */
export class ScriptThread {
  hasExited = false;
  #end: Error | undefined;
  readonly #worker: Worker;
  readonly #heartbeat = new Int32Array(new SharedArrayBuffer(4));
  readonly #threadId = new Int32Array(new SharedArrayBuffer(4));
  #pending: { resolve(result: unknown): void; reject(error: Error): void } | undefined;

  constructor(source: ThreadSource, warn: (warning: string) => void) {
    const workerData: ThreadData = { ...source, heartbeat: this.#heartbeat, threadId: this.#threadId };
    // The module's output goes to stderr, because stdout may be carrying the report or packets.
    this.#worker = new Worker(MAIN, { workerData, stdout: true });
    this.#worker.stdout.on('data', (chunk: Buffer) => process.stderr.write(chunk));
    this.#worker.on('message', (message: Message) => {
      if ('warning' in message) warn(message.warning);
      else if ('failure' in message) this.#pending?.reject(new Error(message.failure));
      else this.#pending?.resolve(message.result);
    });
    this.#worker.on('error', (error: unknown) => {
      // A thread that has no id yet has run none of the module's code, so the node must have lacked a resource.
      if (Atomics.load(this.#threadId, 0) === 0)
        this.#noteEnd(`the plug-in's thread did not start: ${String(error)}`, TransientError);
      else this.#noteEnd(`the plug-in's thread crashed: ${String(error)}`);
    });
    this.#worker.on('exit', () => {
      this.hasExited = true;
      this.#noteEnd('the plug-in ended its thread');
    });
  }

  /** Why the thread has ended, or undefined while it runs. */
  get ended(): string | undefined {
    return this.#end?.message;
  }

  /** This number keeps changing while the thread is serving packets and is not hung. */
  get heartbeat(): number {
    return Atomics.load(this.#heartbeat, 0);
  }

  startTimer(): ThreadTimer {
    return new ThreadTimer(() => Atomics.load(this.#threadId, 0));
  }

  /** Runs a command on the thread, and returns its result. Only one request may be pending at a time. */
  async request<Name extends keyof Commands>(
    command: Name,
    ...args: Parameters<Commands[Name]>
  ): Promise<Awaited<ReturnType<Commands[Name]>>> {
    if (this.#end) throw this.#end;
    const timeoutMs = TIMEOUT_MS[command.startsWith('stop') ? 'stop' : 'start'];
    const timedOut = `the plug-in is hung: ${command === 'load' ? 'loading' : command} took over ${timeoutMs / 1000} s`;
    const result = new Promise((resolve, reject) => (this.#pending = { resolve, reject }));
    this.#worker.postMessage([command, ...args]);
    if (await this.#timesOut(result, timeoutMs)) this.#noteEnd(timedOut, TransientError);
    return (await result) as Awaited<ReturnType<Commands[Name]>>;
  }

  /** Once this has resolved, the thread runs no more JavaScript, and so touches no packet. */
  async end(why = STOPPED): Promise<void> {
    this.#noteEnd(why);
    await this.#timesOut(this.#worker.terminate(), EXIT_TIMEOUT_MS);
  }

  /** Waits until `work` has settled, or the thread has spent `ms` on it. */
  async #timesOut(work: Promise<unknown>, ms: number): Promise<boolean> {
    const timer = this.startTimer();
    let interval: NodeJS.Timeout | undefined;
    const timedOut = await new Promise<boolean>((resolve) => {
      interval = setInterval(() => {
        if (timer.elapsedMs() >= ms) resolve(true);
      }, TIMER_POLL_MS);
      void Promise.allSettled([work]).then(() => resolve(false));
    });
    clearInterval(interval);
    return timedOut;
  }

  #noteEnd(why: string, Kind: new (message: string) => Error = Error): void {
    this.#end ??= new Kind(why);
    this.#pending?.reject(this.#end);
  }
}
