import { transform } from 'sucrase';
import { words } from '../words.ts';
import type { ControlTask, NativeConfig, RunningStage } from '../../agent/kinds/stage-runtime.ts';
import { agree, SCRIPT_DROPS, type Given } from './declaration.ts';
import { LaneKeeper, LOCATE, type Duty } from './lane-keeper.ts';

/** Every line keeps its number. */
function withoutTypes(path: string, source: string): string {
  return path.endsWith('ts')
    ? transform(source, { transforms: ['typescript'], disableESTransforms: true }).code
    : source;
}

/** A module on its threads. */
export class Script implements ControlTask {
  readonly #keepers: LaneKeeper[];
  readonly #stage: RunningStage;
  #started: Omit<Duty, 'place'> | undefined;
  #isStopping = false;

  static async load(
    path: string,
    given: Given,
    threads: number,
    stage: RunningStage,
  ): Promise<NativeConfig & { task: Script }> {
    const script = new Script(path, threads, stage);
    try {
      return { ...(await script.#start(given)), task: script };
    } catch (error) {
      // The first fault is the one to tell.
      await script.stop().catch(() => undefined);
      throw error;
    }
  }

  private constructor(path: string, threads: number, stage: RunningStage) {
    const code = withoutTypes(path, stage.fileBytes.toString());
    this.#keepers = Array.from({ length: threads }, (_, index) => new LaneKeeper({ path, code, index }, stage));
    this.#stage = stage;
  }

  async begin(): Promise<void> {
    const located = new BigUint64Array(2 + this.#keepers.length);
    this.#stage.control(LOCATE, Buffer.from(located.buffer));
    const [pool = 0n, poolBytes, ...lanes] = located;
    const { shared, wayVerdicts = [] } = this.#started ?? {};
    await this.#onEach((keeper, index) =>
      keeper.serve({ shared, wayVerdicts, place: { lane: lanes[index] ?? 0n, pool, poolBytes: Number(poolBytes) } }),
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

  async #start(given: Given): Promise<NativeConfig> {
    const [first] = await this.#onEach(async ({ thread }) => ({ thread, declared: await thread.ask('load') }));
    if (!first) throw new Error('it has no thread');
    const { thread, declared } = first;
    const { settings, wayVerdicts } = agree(declared, given);
    const shared = await thread.ask('start', settings, this.#keepers.length).catch((error: unknown) => {
      throw new Error(`it refused to start: ${(error as Error).message}`);
    });
    this.#started = { shared, wayVerdicts };
    return {
      builtIn: 'script',
      settings: words(this.#keepers.length),
      dropReasons: [...SCRIPT_DROPS, ...declared.dropReasons],
      counters: declared.counters,
    };
  }

  /** Waits for all of them, even when one fails. */
  async #onEach<Result>(task: (keeper: LaneKeeper, index: number) => Promise<Result>): Promise<Result[]> {
    const tasks = this.#keepers.map(task);
    await Promise.allSettled(tasks);
    return Promise.all(tasks);
  }
}
