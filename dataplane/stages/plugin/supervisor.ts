import type { RunningStage } from '../../agent/kinds/stage-runtime.ts';
import * as abi from './abi.ts';
import { ScriptThread, STOPPED, type ThreadSource } from './script-thread.ts';
import type { Addresses } from './thread-context.ts';
import type { ThreadTimer } from './thread-timer.ts';

const HUNG_AFTER_MS = 1000;
const HUNG = 'the plug-in is hung: it has made no progress for a second';
/** The delay doubles with each failure, and starts over once a thread has served for as long as the longest delay. */
const RESTART_MS = { initial: 1000, max: 60_000 };

export interface ThreadConfig {
  addresses: Addresses;
  /** The result of the module's `start`. */
  shared: unknown;
  wayVerdicts: number[];
}

/**
 * Runs one script thread, and restarts it if it hangs or ends. Until the restart, the C side is closed and drops the
 * thread's packets.
 */
export class Supervisor {
  thread: ScriptThread;
  readonly #data: ThreadSource;
  readonly #stage: RunningStage;
  #phase: 'starting' | 'serving' | 'down' = 'starting';
  /** The config that each new thread starts with. It is undefined until the C side exists. */
  #config: ThreadConfig | undefined;
  /** The timer runs while the heartbeat stands still. */
  #progress: { heartbeat: number; timer?: ThreadTimer } = { heartbeat: 0 };
  #servingSince = 0;
  #restart = { at: 0, afterMs: RESTART_MS.initial };
  #pending = Promise.resolve();

  constructor(data: ThreadSource, stage: RunningStage) {
    this.#data = data;
    this.#stage = stage;
    this.thread = this.#spawn();
  }

  /** The thread must already have loaded the module. */
  async serve(config: ThreadConfig): Promise<void> {
    this.#config = config;
    await this.thread.request('startWorker', config.shared);
    this.#control('openThread');
    await this.thread.request('serve', config.addresses, config.wayVerdicts);
    this.#progress = { heartbeat: this.thread.heartbeat };
    this.#servingSince = performance.now();
    this.#phase = 'serving';
  }

  poll(): void {
    if (this.#phase === 'serving') {
      const why = this.thread.ended ?? (this.#isHung() ? HUNG : undefined);
      if (why !== undefined) this.#pending = this.#stopAfterFailure(why);
    } else if (
      this.#phase === 'down' &&
      this.#config &&
      this.thread.hasExited &&
      performance.now() >= this.#restart.at
    ) {
      this.#pending = this.#restartThread(this.#config);
    }
  }

  async stopWorker(): Promise<void> {
    // A restarting thread may be about to hang again, and has no state to save.
    if (this.#phase === 'starting' && this.#restart.at > 0) await this.thread.end();
    await this.#pending;
    if (this.#config) this.#control('closeThread');
    if (this.#phase === 'serving') await this.thread.request('stopWorker');
  }

  #control(request: 'openThread' | 'closeThread'): void {
    this.#stage.control(abi.request.of(request), abi.threadId.encode({ index: this.#data.index }));
  }

  #spawn(): ScriptThread {
    return new ScriptThread(this.#data, (warning) => this.#stage.warn(warning));
  }

  #isHung(): boolean {
    const { heartbeat } = this.thread;
    if (heartbeat === this.#progress.heartbeat)
      return (this.#progress.timer ??= this.thread.startTimer()).elapsedMs() >= HUNG_AFTER_MS;
    this.#progress = { heartbeat };
    return false;
  }

  async #stopAfterFailure(why: string): Promise<void> {
    const hasServedLong = this.#phase === 'serving' && performance.now() - this.#servingSince >= RESTART_MS.max;
    const afterMs = hasServedLong ? RESTART_MS.initial : this.#restart.afterMs;
    this.#phase = 'down';
    this.#restart = { at: performance.now() + afterMs, afterMs: Math.min(2 * afterMs, RESTART_MS.max) };
    if (why !== STOPPED)
      this.#stage.warn(`${why}; the thread's packets are dropped as hung until a new thread has started`);
    await this.thread.end(why);
    this.#control('closeThread');
  }

  async #restartThread(config: ThreadConfig): Promise<void> {
    this.#phase = 'starting';
    try {
      this.thread = this.#spawn();
      await this.thread.request('load');
      await this.serve(config);
    } catch (error) {
      await this.#stopAfterFailure((error as Error).message);
    }
  }
}
