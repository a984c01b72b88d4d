import { messageOf } from '../../../service/errors.ts';
import { haveSameGraph } from '../../plan/same-graph.ts';
import { DataplaneError } from '../errors.ts';
import { Graph } from './graph.ts';
import type { PipelineStats } from './stats.ts';
import type { Program } from './program.ts';
import { StageSet } from './stage-set.ts';
import type { StageHost } from './stage.ts';

/** A program with its stages created. */
interface Loaded {
  program: Program;
  pipelineStats: Map<string, PipelineStats>;
  stages: StageSet;
}

/**
 * Whether `next` needs a new graph. It does if the plan's graph changes, or if a Pipeline was recreated, because a graph
 * is tied to its Pipelines' stats. It also does if an asynchronous stage is replaced, because packets that the old stage
 * has begun must be completed by the same stage.
 */
function needsNewGraph(before: Loaded, next: Loaded): boolean {
  if (!haveSameGraph(before.program.plan, next.program.plan)) return true;
  return next.program.plan.pipelines.some(
    ({ name, hops }) =>
      before.pipelineStats.get(name) !== next.pipelineStats.get(name) ||
      hops.some(
        ({ completes }) => completes && before.stages.get(name, completes) !== next.stages.get(name, completes),
      ),
  );
}

/** Keeps one program running on the workers, and replaces it with another without dropping the packets in flight. */
export class Engine {
  /** Absent before the start, after a stop, and if neither a new program nor the old one would start. */
  graph: Graph | undefined;
  #loaded: Loaded;
  /** The previous program's stages, until they have closed. */
  #leaving = new StageSet();
  readonly #host: StageHost;

  constructor(program: Program, host: StageHost) {
    this.#loaded = { program, pipelineStats: new Map(), stages: new StageSet() };
    this.#host = host;
  }

  get program(): Program {
    return this.#loaded.program;
  }

  get stages(): StageSet {
    return this.#loaded.stages;
  }

  async start(program: Program): Promise<void> {
    await this.#switchTo(program, (next) => {
      const start = this.#buildGraph(next);
      start();
    });
  }

  /** Returns how many seconds Rx was paused, or undefined if it was not. A failure leaves the old program running. */
  async change(program: Program): Promise<number | undefined> {
    const { graph } = this;
    if (!graph) throw new DataplaneError('the dataplane has stopped');
    return this.#switchTo(program, async (next) => {
      if (needsNewGraph(this.#loaded, next)) return this.#rebuild(next);
      graph.updateInPlace(program.plan, next.stages);
      this.#adopt(next);
      await graph.settled();
      return undefined;
    });
  }

  async stop(): Promise<void> {
    (await this.#drain())?.destroy();
    await this.stages.close();
  }

  poll(): void {
    for (const stage of this.stages.all) stage.poll();
  }

  /** Brings the stats up to date. */
  collect(): void {
    for (const stage of new Set([...this.#leaving.all, ...this.stages.all])) stage.collect();
    this.graph?.collect();
  }

  /** Creates the program's stages, calls `run` to start them, and then closes the stages that are no longer in use. */
  async #switchTo<Result>(program: Program, run: (next: Loaded) => Result | Promise<Result>): Promise<Result> {
    const before = this.stages;
    const pipelineStats = this.#host.stats.statsFor(program.specs.pipelines);
    const stages = await StageSet.open(program, pipelineStats, this.#host, before);
    try {
      this.#leaving = before;
      return await run({ program, pipelineStats, stages });
    } finally {
      await (this.stages === stages ? before : stages).close({ except: this.stages });
      this.#leaving = new StageSet();
      for (const totals of this.#loaded.pipelineStats.values()) {
        const own = this.stages.all.filter(({ config }) => config.totals === totals);
        totals.forgetAllBut(own.map(({ config, counters }) => ({ ...config.plan, counters })));
      }
    }
  }

  async #rebuild(next: Loaded): Promise<number> {
    const start = this.#buildGraph(next);
    const pausedAt = performance.now();
    const drained = await this.#drain();
    try {
      start();
      return (performance.now() - pausedAt) / 1000;
    } catch (error) {
      this.#resume(error);
      throw error;
    } finally {
      drained?.destroy();
    }
  }

  #resume(cause: unknown): void {
    try {
      const start = this.#buildGraph(this.#loaded);
      start();
    } catch (error) {
      throw new DataplaneError(`${messageOf(cause)}; the previous plan did not start again: ${messageOf(error)}`);
    }
  }

  async #drain(): Promise<Graph | undefined> {
    const { graph } = this;
    await graph?.drain();
    this.graph = undefined;
    return graph;
  }

  /** Builds the graph, which is possible while another one runs, and returns the function that starts it. */
  #buildGraph(next: Loaded): () => void {
    const graph = new Graph(next.program.plan, next.stages, { ...this.#host, pipelineStats: next.pipelineStats });
    return () => {
      try {
        graph.start();
      } catch (error) {
        graph.destroy();
        throw error;
      }
      this.graph = graph;
      this.#adopt(next);
    };
  }

  #adopt(next: Loaded): void {
    this.#loaded = next;
    this.#host.stats.pipelines = next.pipelineStats;
  }
}
