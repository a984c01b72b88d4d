import { words } from '../words.ts';
import type { RunningStage } from '../../agent/kinds/stage-runtime.ts';
import type { LanePlace } from './lane.ts';
import { ScriptThread, STOPPED } from './script-thread.ts';
import type { ThreadData } from './thread-main.ts';

/** enum request in script.c. */
export const [LOCATE, CLOSE_LANE, OPEN_LANE] = [0, 1, 2];
/** Looks are counted as well as time, because a process that was frozen whole has not hung. */
const HUNG_AFTER = { ms: 1000, looks: 5 };
const RESTART_MS = { first: 1000, longest: 60_000 };

export interface Duty {
  place: LanePlace;
  /** What the module's `start` gave. */
  shared: unknown;
  wayVerdicts: number[];
}

/** Keeps a thread serving one lane. While it has none, the lane is closed and drops its packets. */
export class LaneKeeper {
  thread: ScriptThread;
  readonly #data: Omit<ThreadData, 'pulse'>;
  readonly #stage: RunningStage;
  #phase: 'starting' | 'serving' | 'down' = 'starting';
  /** What its threads are started with. Absent until the lane exists. */
  #duty: Duty | undefined;
  #seen = { pulse: 0, at: 0, looks: 0 };
  #restart = { at: 0, afterMs: RESTART_MS.first };
  #work = Promise.resolve();

  constructor(data: Omit<ThreadData, 'pulse'>, stage: RunningStage) {
    this.#data = data;
    this.#stage = stage;
    this.thread = this.#spawn();
  }

  /** The thread has loaded the module. */
  async serve(duty: Duty): Promise<void> {
    this.#duty = duty;
    await this.thread.ask('startWorker', duty.shared);
    this.#stage.control(OPEN_LANE, words(this.#data.index));
    await this.thread.ask('serve', duty.place, duty.wayVerdicts);
    this.#seen = { pulse: this.thread.pulse, at: performance.now(), looks: 0 };
    this.#phase = 'serving';
  }

  poll(): void {
    if (this.#phase === 'serving') {
      const why = this.thread.ended ?? (this.#hangs() ? 'it hangs: it has not moved on for a second' : undefined);
      if (why !== undefined) this.#work = this.#giveUp(why);
    } else if (this.#phase === 'down' && this.#duty && this.thread.hasExited && performance.now() >= this.#restart.at) {
      this.#work = this.#startAgain(this.#duty);
    }
  }

  async stopWorker(): Promise<void> {
    // A thread that is starting again may be about to hang again, and has nothing to save.
    if (this.#phase === 'starting' && this.#restart.at > 0) await this.thread.end();
    await this.#work;
    if (this.#duty) this.#stage.control(CLOSE_LANE, words(this.#data.index));
    if (this.#phase === 'serving') await this.thread.ask('stopWorker');
  }

  #spawn(): ScriptThread {
    return new ScriptThread(this.#data, (warning) => this.#stage.warn(warning));
  }

  #hangs(): boolean {
    const { pulse } = this.thread;
    if (pulse !== this.#seen.pulse) this.#seen = { pulse, at: performance.now(), looks: 0 };
    return this.#seen.looks++ >= HUNG_AFTER.looks && performance.now() - this.#seen.at >= HUNG_AFTER.ms;
  }

  async #giveUp(why: string): Promise<void> {
    this.#phase = 'down';
    const { afterMs } = this.#restart;
    this.#restart = { at: performance.now() + afterMs, afterMs: Math.min(2 * afterMs, RESTART_MS.longest) };
    if (why !== STOPPED) this.#stage.warn(`${why}; its packets are dropped as hung until a new thread has started`);
    await this.thread.end(why);
    this.#stage.control(CLOSE_LANE, words(this.#data.index));
  }

  async #startAgain(duty: Duty): Promise<void> {
    this.#phase = 'starting';
    try {
      this.thread = this.#spawn();
      await this.thread.ask('load');
      await this.serve(duty);
    } catch (error) {
      await this.#giveUp((error as Error).message);
    }
  }
}
