import type { AcceptedPipeline } from '../../../model/accepted-specs.ts';
import { compile, type Program } from './program.ts';
import { StageFiles } from './stage-files.ts';
import { StageError } from './stage-set.ts';

/**
 * The operator accepts Pipelines whose stages only the node can judge, such as a plug-in with its config. In a pod, one
 * that the node refuses stays as it was. It keeps neither the pod from starting nor the others' edits from running.
 */
export class NodeRejections {
  /** The last program that ran, with nothing held back. */
  wanted: Program;
  #refusals: StageError[] = [];
  readonly #isPod: boolean;

  constructor(first: Program, isPod: boolean) {
    this.wanted = first;
    this.#isPod = isPod;
  }

  get why(): string | undefined {
    return this.#refusals.map(({ message }) => message).join('; ') || undefined;
  }

  /** Whether a refused stage is worth another try. */
  haveFilesChanged(): boolean {
    return StageFiles.haveChanged(this.#refusals.map(({ files }) => files));
  }

  /** Has `attempt` run `wanted`, or else as much of it as the node takes. */
  async run<Result>(
    wanted: Program,
    running: AcceptedPipeline[],
    attempt: (program: Program) => Promise<Result>,
  ): Promise<Result> {
    const refusals: StageError[] = [];
    for (let program = wanted; ;) {
      try {
        const result = await attempt(program);
        [this.wanted, this.#refusals] = [wanted, refusals];
        return result;
      } catch (error) {
        if (!this.#isPod || !(error instanceof StageError) || program.unchanged?.includes(error.pipeline)) throw error;
        refusals.push(error);
      }
      const unchanged = refusals.map(({ pipeline }) => pipeline);
      const pipelines = wanted.specs.pipelines.flatMap((each) =>
        unchanged.includes(each.name)
          ? running.filter(({ name, uid }) => name === each.name && uid === each.uid)
          : each,
      );
      program = { ...compile({ ...wanted.specs, pipelines }), unchanged };
    }
  }
}
