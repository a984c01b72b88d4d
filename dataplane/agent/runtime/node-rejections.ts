import type { AcceptedPipeline } from '../../../model/accepted-specs.ts';
import { compile, type Program } from './program.ts';
import { StageFiles } from './stage-files.ts';
import { StageError } from './stage-set.ts';

/**
 * Some stages can be validated only on the node, such as a plug-in with its config. In a pod, a Pipeline that the node
 * rejects keeps its previous version. The pod still starts, and edits of the other Pipelines still apply.
 */
export class NodeRejections {
  /** The last program that was requested. Any Pipeline edit in it that the node rejected is not running. */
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

  /** Whether a rejected stage's files have changed, which makes it worth another try. */
  haveFilesChanged(): boolean {
    return StageFiles.haveChanged(this.#refusals.map(({ files }) => files));
  }

  /** Calls `attempt` with `wanted`, and again without each Pipeline edit that the node rejects. */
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
        if (!this.#isPod || !(error instanceof StageError) || program.rejectedPipelines?.includes(error.pipeline))
          throw error;
        refusals.push(error);
      }
      const rejectedPipelines = refusals.map(({ pipeline }) => pipeline);
      const pipelines = wanted.specs.pipelines.flatMap((each) =>
        rejectedPipelines.includes(each.name)
          ? running.filter(({ name, uid }) => name === each.name && uid === each.uid)
          : each,
      );
      program = { ...compile({ ...wanted.specs, pipelines }), rejectedPipelines };
    }
  }
}
