import { messageOf } from '../../../service/errors.ts';
import type { DevicePlan, PipelinePlan } from '../../plan/plan.ts';
import { DataplaneError } from '../errors.ts';
import { Graph } from './graph.ts';
import type { Program } from './program.ts';
import { Scheduler } from './scheduler.ts';
import { StageSet } from './stage-set.ts';
import type { StageHost } from './stage.ts';
import { lookUp, type PipelineStats } from './stats.ts';
import { Workers } from './workers.ts';

/** A program with its stages created. */
interface Loaded {
  program: Program;
  pipelineStats: Map<string, PipelineStats>;
  stages: StageSet;
}

/**
 * A capture or a finite generator waits for the Pipeline, so nothing is gained by dropping its last packets. But a
 * running entry of a higher priority may leave them no time for good.
 */
function drainTimeoutOf({ ingress }: PipelinePlan, running: Graph[], { interfaceTraits, tuning }: DevicePlan): number {
  const traits = ingress.map((entry) => interfaceTraits[entry.interface]);
  const lowest = Math.max(...ingress.map(({ priority }) => priority));
  const mayStarve = running.some(({ plan }) => plan.ingress.some(({ priority }) => priority < lowest));
  return !mayStarve && traits.every((each) => each?.isOffline ?? each?.isFinite) ? Infinity : tuning.drainTimeoutMs;
}

/** Whether a flow could go from one Pipeline's packets to the other's, so that the first must finish first. */
function mayShareFlows(one: PipelinePlan, other: PipelinePlan): boolean {
  const interfaces = new Set(one.ingress.map((entry) => entry.interface));
  return one.name === other.name || other.ingress.some((entry) => interfaces.has(entry.interface));
}

const pointersOf = (graphs: Graph[]): Graph['pointer'][] => graphs.map(({ pointer }) => pointer);

/** Keeps one program running on the workers, and changes it one Pipeline at a time, without dropping packets. */
export class Engine {
  readonly workers: Workers;
  /** False before the start, after a stop, and if neither a new program nor the old one would start. */
  isRunning = false;
  /** The graphs that get packets, in the order of the plan. */
  #graphs: Graph[] = [];
  #draining: Graph[] = [];
  #loaded: Loaded;
  /** The stages of the other program, while one program replaces another. */
  #others: StageSet[] = [];
  readonly #host: StageHost;
  readonly #scheduler = new Scheduler();

  constructor(program: Program, host: StageHost) {
    this.#loaded = { program, pipelineStats: new Map(), stages: new StageSet() };
    this.#host = host;
    this.workers = new Workers(program.plan.device, host.interfaces, host.stats);
  }

  get program(): Program {
    return this.#loaded.program;
  }

  get stages(): StageSet {
    return this.#loaded.stages;
  }

  graphOf(pipeline: string): Graph | undefined {
    return this.#graphs.find(({ plan }) => plan.name === pipeline);
  }

  async start(program: Program): Promise<void> {
    await this.#switchTo(program, async (next) => {
      try {
        await this.#run(next);
      } catch (error) {
        await this.stop();
        throw error;
      }
    });
    this.isRunning = true;
  }

  /**
   * Returns for how many seconds the changed Pipelines were paused, or undefined if no graph had to be replaced. A
   * failure leaves the old program running.
   */
  async change(program: Program): Promise<number | undefined> {
    if (!this.isRunning) throw new DataplaneError('the dataplane has stopped');
    return this.#switchTo(program, async (next) => {
      try {
        return await this.#run(next);
      } catch (error) {
        await this.#resume(error);
        throw error;
      }
    });
  }

  async stop(): Promise<void> {
    const { program, pipelineStats } = this.#loaded;
    this.isRunning = false;
    await this.#replace(
      [],
      { program: { ...program, plan: { ...program.plan, sources: [] } }, pipelineStats, stages: new StageSet() },
      () => this.#scheduler.stop(this.#draining),
    );
    this.workers.stop();
    await this.stages.close();
  }

  poll(): void {
    for (const stage of this.#allStages()) stage.poll();
  }

  /** Brings the stats up to date. What was received is read last, so that no more packets seem to leave than arrive. */
  collect(): void {
    for (const stage of this.#allStages()) stage.collect();
    for (const graph of [...this.#draining, ...this.#graphs]) graph.collect();
    this.workers.collect();
  }

  #allStages(): Set<StageSet['all'][number]> {
    return new Set([this.stages, ...this.#others].flatMap(({ all }) => all));
  }

  /** Creates the program's stages, calls `run` to start them, and then closes the stages that are no longer in use. */
  async #switchTo<Result>(program: Program, run: (next: Loaded) => Promise<Result>): Promise<Result> {
    const before = this.stages;
    const pipelineStats = this.#host.stats.statsFor(program.specs.pipelines);
    const stages = await StageSet.open(program, pipelineStats, this.#host, before);
    try {
      this.#others = [before, stages];
      const result = await run({ program, pipelineStats, stages });
      this.#loaded = { program, pipelineStats, stages };
      this.#host.stats.pipelines = pipelineStats;
      return result;
    } finally {
      await (this.stages === stages ? before : stages).close({ except: this.stages });
      this.#others = [];
      for (const totals of this.#loaded.pipelineStats.values()) {
        const own = this.stages.all.filter(({ config }) => config.totals === totals);
        totals.forgetAllBut(own.map(({ config, counters }) => ({ ...config.plan, counters })));
      }
    }
  }

  async #resume(cause: unknown): Promise<void> {
    try {
      await this.#run(this.#loaded);
    } catch (error) {
      await this.stop();
      throw new DataplaneError(`${messageOf(cause)}; the previous plan did not start again: ${messageOf(error)}`);
    }
  }

  /** Keeps each graph that can run its Pipeline's new plan, and builds the others. */
  #graphsFor({ program, pipelineStats, stages }: Loaded): Graph[] {
    const graphs: Graph[] = [];
    try {
      for (const plan of program.plan.pipelines) {
        const [running, totals] = [this.graphOf(plan.name), lookUp(pipelineStats, plan.name)];
        const context = { ...this.#host, sources: this.workers.sources, totals };
        graphs.push(running?.canBecome(plan, stages, totals) ? running : new Graph(plan, stages, context));
      }
      return graphs;
    } catch (error) {
      for (const graph of graphs) if (!this.#graphs.includes(graph)) graph.destroy();
      throw error;
    }
  }

  async #run(next: Loaded): Promise<number | undefined> {
    const { plan } = next.program;
    const graphs = this.#graphsFor(next);
    const isSame = graphs.length === this.#graphs.length && graphs.every((graph) => this.#graphs.includes(graph));
    plan.pipelines.forEach((pipeline, index) => graphs[index]?.update(pipeline, next.stages));
    const pausedSeconds = await this.#replace(graphs, next, () =>
      this.#scheduler.arrange(plan, graphs, this.#draining),
    );
    return isSame ? undefined : pausedSeconds;
  }

  /**
   * Gives the workers `graphs`, while the graphs that are not among them drain. A new graph collects its packets at once,
   * and runs them when its predecessors are empty. Returns for how many seconds the new graphs could not run.
   */
  async #replace(graphs: Graph[], { program, stages }: Loaded, arrangeScheduler: () => Promise<void>): Promise<number> {
    const { device, sources } = program.plan;
    const added = graphs.filter((graph) => !this.#graphs.includes(graph));
    const leaving = this.#graphs.filter((graph) => !graphs.includes(graph));
    [this.#graphs, this.#draining] = [graphs, leaving];
    const began = performance.now();
    try {
      for (const graph of leaving) graph.setPhase('draining');
      await this.workers.dispatch(pointersOf(graphs), pointersOf(leaving), sources);
      const drains = leaving.map((graph) => ({
        plan: graph.plan,
        done: graph.drain(stages.all, drainTimeoutOf(graph.plan, graphs, device)),
      }));
      const starts = added.map(async (graph) => {
        await Promise.all(drains.filter(({ plan }) => mayShareFlows(plan, graph.plan)).map(({ done }) => done));
        graph.setPhase('running');
        return performance.now();
      });
      await Promise.all(drains.map(({ done }) => done));
      const startedAt = await Promise.all(starts);
      for (const graph of graphs) graph.widenWindow();
      await arrangeScheduler();
      const needsScheduler = added.some(({ plan }) => plan.whyScheduled !== undefined);
      return ((needsScheduler ? performance.now() : Math.max(began, ...startedAt)) - began) / 1000;
    } finally {
      if (leaving.length > 0) await this.workers.dispatch(pointersOf(graphs), [], sources);
      this.#draining = [];
      for (const graph of leaving) graph.destroy();
    }
  }
}
