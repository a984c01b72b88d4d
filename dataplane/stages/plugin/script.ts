import { transform } from 'sucrase';
import type { ControlTask, NativeConfig, RunningStage } from '../../agent/kinds/stage-runtime.ts';
import * as abi from './abi.ts';
import { resolveConfig, type PluginSpec } from './declaration.ts';
import { Supervisor, type ThreadConfig } from './supervisor.ts';

/** Strips the types and keeps the line numbers, so that errors point to the right line. */
function withoutTypes(path: string, source: string): string {
  return path.endsWith('ts')
    ? transform(source, { transforms: ['typescript'], disableESTransforms: true }).code
    : source;
}

/** The control task of a TypeScript stage. It runs the module's hooks, and supervises the module's threads. */
export class Script implements ControlTask {
  readonly #supervisors: Supervisor[];
  readonly #stage: RunningStage;
  #started: Omit<ThreadConfig, 'addresses'> | undefined;
  #isStopping = false;

  static async load(
    path: string,
    spec: PluginSpec,
    threads: number,
    stage: RunningStage,
  ): Promise<NativeConfig & { task: Script }> {
    const script = new Script(path, threads, stage);
    try {
      return { ...(await script.#start(spec)), task: script };
    } catch (error) {
      // Report the original error, even if stopping fails too.
      await script.stop().catch(() => undefined);
      throw error;
    }
  }

  private constructor(path: string, threads: number, stage: RunningStage) {
    const code = withoutTypes(path, stage.fileBytes.toString());
    this.#supervisors = Array.from({ length: threads }, (_, index) => new Supervisor({ path, code, index }, stage));
    this.#stage = stage;
  }

  async begin(): Promise<void> {
    const addresses = Buffer.alloc(this.#supervisors.length * abi.addresses.bytes);
    this.#stage.control(abi.request.of('readAddresses'), addresses);
    const { shared, wayVerdicts = [] } = this.#started ?? {};
    await this.#onEach((supervisor, index) =>
      supervisor.serve({
        shared,
        wayVerdicts,
        addresses: abi.addresses.decode(addresses, index * abi.addresses.bytes),
      }),
    );
  }

  poll(): void {
    if (!this.#isStopping) for (const supervisor of this.#supervisors) supervisor.poll();
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    try {
      await this.#onEach((supervisor) => supervisor.stopWorker());
    } finally {
      const alive = this.#supervisors.find(({ thread }) => thread.ended === undefined);
      const stopped = this.#started && alive?.thread.request('stop', this.#started.shared);
      await Promise.resolve(stopped).finally(() => this.#onEach(({ thread }) => thread.end()));
    }
  }

  async #start(spec: PluginSpec): Promise<NativeConfig> {
    const [first] = await this.#onEach(async ({ thread }) => ({ thread, declared: await thread.request('load') }));
    if (!first) throw new Error('the plug-in has no thread to run on');
    const { thread, declared } = first;
    const { settings, wayVerdicts } = resolveConfig(declared, spec);
    const shared = await thread.request('start', settings, this.#supervisors.length).catch((error: unknown) => {
      throw new Error(`the plug-in refused to start: ${(error as Error).message}`, { cause: error });
    });
    this.#started = { shared, wayVerdicts };
    return {
      builtIn: 'script',
      settings: abi.settings.encode({ threads: this.#supervisors.length }),
      dropReasons: [...abi.SCRIPT_DROP_REASONS, ...declared.dropReasons],
      counters: declared.counters,
    };
  }

  /** Runs a task for each supervisor, and waits for all the tasks, even if one fails. */
  async #onEach<Result>(task: (supervisor: Supervisor, index: number) => Promise<Result>): Promise<Result[]> {
    const tasks = this.#supervisors.map(task);
    await Promise.allSettled(tasks);
    return Promise.all(tasks);
  }
}
