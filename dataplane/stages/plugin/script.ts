import { transform } from 'sucrase';
import { words, type Attendant, type RunningStage } from '../kind.ts';
import { countedNames, withDefaults, type Config } from './declaration.ts';
import { ScriptThread, STOPPED } from './script-thread.ts';
import type { ThreadData } from './thread-main.ts';

/** enum request in script.c. */
const [LOCATE, CLOSE_LANE, OPEN_LANE] = [0, 1, 2];
/** Looks are counted as well as time, because a process that was frozen whole has not hung. */
const HUNG_AFTER = { ms: 1000, looks: 5 };
const RESTART_MS = { first: 1000, longest: 60_000 };

/** Every line keeps its number. */
function withoutTypes(path: string, source: string): string {
  return path.endsWith('ts')
    ? transform(source, { transforms: ['typescript'], disableESTransforms: true }).code
    : source;
}

/** Keeps a thread serving one lane. While it has none, the lane is closed and drops its packets. */
class LaneKeeper {
  thread: ScriptThread;
  readonly #data: Omit<ThreadData, 'pulse'>;
  readonly #stage: RunningStage;
  #phase: 'starting' | 'serving' | 'down' = 'starting';
  #shared: unknown;
  #seen = { pulse: 0, at: 0, looks: 0 };
  #restart = { at: 0, afterMs: RESTART_MS.first };
  #work = Promise.resolve();

  constructor(data: Omit<ThreadData, 'pulse'>, stage: RunningStage) {
    this.#data = data;
    this.#stage = stage;
    this.thread = this.#spawn();
  }

  /** The thread has loaded the module. */
  async serve(shared: unknown): Promise<void> {
    this.#shared = shared;
    await this.thread.ask('startWorker', shared);
    this.#stage.control(OPEN_LANE, words(this.#data.index));
    await this.thread.ask('serve');
    this.#seen = { pulse: this.thread.pulse, at: performance.now(), looks: 0 };
    this.#phase = 'serving';
  }

  poll(): void {
    if (this.#phase === 'serving') {
      const why = this.thread.ended ?? (this.#hangs() ? 'it hangs: it has not moved on for a second' : undefined);
      if (why !== undefined) this.#work = this.#giveUp(why);
    } else if (this.#phase === 'down' && this.thread.hasExited && performance.now() >= this.#restart.at) {
      this.#work = this.#startAgain();
    }
  }

  async stopWorker(): Promise<void> {
    // A thread that is starting again may be about to hang again, and has nothing to save.
    if (this.#phase === 'starting' && this.#restart.at > 0) await this.thread.end();
    await this.#work;
    this.#stage.control(CLOSE_LANE, words(this.#data.index));
    if (this.#phase === 'serving') await this.thread.ask('stopWorker');
  }

  #spawn(): ScriptThread {
    return new ScriptThread(this.#data, (message) =>
      this.#stage.warn(`it threw, and each packet for which it does is dropped as exception: ${message}`),
    );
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

  async #startAgain(): Promise<void> {
    this.#phase = 'starting';
    try {
      this.thread = this.#spawn();
      await this.thread.ask('load');
      await this.serve(this.#shared);
    } catch (error) {
      await this.#giveUp((error as Error).message);
    }
  }
}

/** A module on its threads. */
export class Script implements Attendant {
  counters: string[] = [];
  dropReasons: string[] = [];
  readonly #keepers: LaneKeeper[];
  #started: { shared: unknown } | undefined;
  #isStopping = false;

  static async start(path: string, config: Config, threads: number, stage: RunningStage): Promise<Script> {
    const script = new Script(path, threads, stage);
    try {
      await script.#start(config);
    } catch (error) {
      // The first fault is the one to tell.
      await script.stop().catch(() => undefined);
      throw error;
    }
    return script;
  }

  private constructor(path: string, threads: number, stage: RunningStage) {
    const code = withoutTypes(path, stage.gathered.toString());
    const located = new BigUint64Array(2 + threads);
    stage.control(LOCATE, Buffer.from(located.buffer));
    const [pool = 0n, poolBytes, ...lanes] = located;
    this.#keepers = lanes.map(
      (lane, index) =>
        new LaneKeeper({ path, code, index, place: { lane, pool, poolBytes: Number(poolBytes) } }, stage),
    );
  }

  poll(): void {
    if (!this.#isStopping) for (const keeper of this.#keepers) keeper.poll();
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    try {
      await this.#onEach((keeper) => keeper.stopWorker());
    } finally {
      const alive = this.#keepers.find(({ thread }) => thread.ended === undefined);
      const stopped = this.#started && alive?.thread.ask('stop', this.#started.shared);
      await Promise.resolve(stopped).finally(() => this.#onEach(({ thread }) => thread.end()));
    }
  }

  async #start(config: Config): Promise<void> {
    const [first] = await this.#onEach(async ({ thread }) => ({ thread, declared: await thread.ask('load') }));
    if (!first) return;
    Object.assign(this, countedNames(first.declared));
    const settings = withDefaults(config, first.declared.settings);
    const shared = await first.thread.ask('start', settings, this.#keepers.length).catch((error: unknown) => {
      throw new Error(`it refused to start: ${(error as Error).message}`);
    });
    this.#started = { shared };
    await this.#onEach((keeper) => keeper.serve(shared));
  }

  /** Waits for all of them, even when one fails. */
  async #onEach<Result>(task: (keeper: LaneKeeper) => Promise<Result>): Promise<Result[]> {
    const tasks = this.#keepers.map(task);
    await Promise.allSettled(tasks);
    return Promise.all(tasks);
  }
}
