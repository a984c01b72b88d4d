import { messageOf } from '../../service/errors.ts';
import { DataplaneError } from './errors.ts';
import { Graph } from './graph.ts';
import type { Interface } from './interfaces.ts';
import type { Ledger } from './ledger.ts';
import { haveSameGraph, type Program } from './program.ts';
import { StageSet } from './stage-set.ts';

/** Keeps one program running on the workers, and changes it for another without losing a packet. */
export class Engine {
  program: Program;
  /** Absent after a stop, and if neither a new program nor the old one would start. */
  graph: Graph | undefined;
  #stages: StageSet;
  readonly #interfaces: Map<string, Interface>;
  readonly #ledger: Ledger;

  constructor(program: Program, interfaces: Map<string, Interface>, ledger: Ledger) {
    this.program = program;
    this.#interfaces = interfaces;
    this.#ledger = ledger;
    this.#stages = new StageSet(program);
    this.#prepare(program, this.#stages)();
  }

  /** Gives the seconds for which no packet was read, unless there was no pause. A failure leaves the old running. */
  async change(next: Program): Promise<number | undefined> {
    const { graph, program } = this;
    if (!graph) throw new DataplaneError('the dataplane has stopped');
    const [before, stages] = [this.#stages, new StageSet(next, this.#stages)];
    let pausedSeconds: number | undefined;

    if (haveSameGraph(program, next)) {
      graph.tune(next.plan, stages);
      this.program = next;
      await graph.settled();
    } else {
      pausedSeconds = await this.#rebuild(next, stages).catch((error: unknown) => {
        stages.destroyAllBut(before);
        throw error;
      });
    }
    before.destroyAllBut(stages);
    this.#stages = stages;
    return pausedSeconds;
  }

  async stop(): Promise<void> {
    (await this.#drain())?.destroy();
    this.#stages.destroyAllBut();
  }

  async #rebuild(next: Program, stages: StageSet): Promise<number> {
    const start = this.#prepare(next, stages);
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
      this.#prepare(this.program, this.#stages)();
    } catch (error) {
      throw new DataplaneError(`${messageOf(cause)}; the plan before it did not start again: ${messageOf(error)}`);
    }
  }

  async #drain(): Promise<Graph | undefined> {
    const { graph } = this;
    await graph?.drain();
    this.graph = undefined;
    return graph;
  }

  /** Does all that can be done while another graph runs, and returns the rest. */
  #prepare(program: Program, stages: StageSet): () => void {
    const accounts = this.#ledger.accountsFor(program.specs.pipelines);
    const graph = new Graph(program.plan, stages, { interfaces: this.#interfaces, ledger: this.#ledger, accounts });
    return () => {
      try {
        graph.start();
      } catch (error) {
        graph.destroy();
        throw error;
      }
      this.graph = graph;
      this.program = program;
      this.#ledger.pipelines = accounts;
    };
  }
}
