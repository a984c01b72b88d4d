import type { AcceptedPipeline } from '../../../model/accepted-specs.ts';
import { isTransient } from '../../../service/errors.ts';
import { backoff } from '../../../service/timing.ts';
import { compile, type Program } from './program.ts';
import { StageFiles } from './stage-files.ts';
import { StageError } from './stage-set.ts';

/** A try can delay other edits for as long as a hook may take, so the tries become rare. */
const RETRY_MS = { first: 1000, max: 300_000 };

/**
 * Some stages can be validated only on the node, such as a plug-in with its config. In a pod, a Pipeline that the node
 * rejects keeps its previous version. The pod still starts, and edits of the other Pipelines still apply.
 */
export class NodeRejections {
  /** The last program that was requested. Any Pipeline edit in it that the node rejected is not running. */
  wanted: Program;
  #refusals: StageError[] = [];
  /** Absent unless the node's load may have caused a refusal. */
  #retry: { failures: number; at: number } | undefined;
  readonly #isPod: boolean;

  constructor(first: Program, isPod: boolean) {
    this.wanted = first;
    this.#isPod = isPod;
  }

  get why(): string | undefined {
    const describe = (error: StageError): string =>
      isTransient(error) ? `${error.message} (the node may be overloaded, so the pod will try again)` : error.message;
    return this.#refusals.map(describe).join('; ') || undefined;
  }

  /** Whether a rejected stage's files have changed, or the back-off after a transient error has passed. */
  shouldRetry(): boolean {
    if (StageFiles.haveChanged(this.#refusals.map(({ files }) => files))) return true;
    if (!this.#retry || performance.now() < this.#retry.at) return false;
    // The try may fail as a whole, and the next one must then wait too.
    this.#backOff(this.#retry.failures);
    return true;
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
        if (refusals.some(isTransient)) this.#backOff((this.#retry?.failures ?? 0) + 1);
        else this.#retry = undefined;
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

  #backOff(failures: number): void {
    this.#retry = { failures, at: performance.now() + backoff(failures, RETRY_MS.first, RETRY_MS.max) };
  }
}
