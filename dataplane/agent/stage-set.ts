import { messageOf } from '../../service/errors.ts';
import { DataplaneError } from './errors.ts';
import { lookUp } from './graph-builder.ts';
import type { PipelineAccount } from './ledger.ts';
import type { Program } from './program.ts';
import { StageFiles } from './stage-files.ts';
import { aboutStage, fingerprint, Stage, type Recipe, type StageHost } from './stage.ts';

function recipesOf({ plan: { device, pipelines }, specs }: Program, accounts: Map<string, PipelineAccount>): Recipe[] {
  return pipelines.flatMap(({ name: pipeline, hops }, index) => {
    const account = lookUp(accounts, pipeline);
    const stages = new Map(specs.pipelines[index]?.spec.stages.map((spec) => [spec.name, spec]));
    return hops.flatMap((hop) =>
      hop.stages.map((plan) => ({ device, pipeline, account, spec: lookUp(stages, plan.name), plan, hop })),
    );
  });
}

/** A stage could not be made. */
export class StageError extends DataplaneError {
  readonly pipeline: string;
  readonly files: StageFiles;

  constructor(recipe: Recipe, files: StageFiles, cause: unknown) {
    super(aboutStage(recipe, messageOf(cause)));
    this.pipeline = recipe.pipeline;
    this.files = files;
  }
}

/** The stages of one program. Those that it shares with another keep their state. */
export class StageSet {
  readonly #byName = new Map<string, Stage>();
  readonly #files: StageFiles[] = [];

  static async open(
    program: Program,
    accounts: Map<string, PipelineAccount>,
    host: StageHost,
    before: StageSet,
  ): Promise<StageSet> {
    const set = new StageSet();
    for (const recipe of recipesOf(program, accounts)) {
      const files = new StageFiles(recipe);
      try {
        const stage = program.unchanged?.includes(recipe.pipeline)
          ? before.get(recipe.pipeline, recipe.plan.name)
          : await before.#keepOrReplace(recipe, files.bytes(), host);
        set.#byName.set(`${recipe.pipeline}/${recipe.plan.name}`, stage);
        set.#files.push(files);
      } catch (error) {
        await set.closeAllBut(before);
        throw new StageError(recipe, files, error);
      }
    }
    return set;
  }

  get all(): Stage[] {
    return [...this.#byName.values()];
  }

  get(pipeline: string, stage: string): Stage {
    return lookUp(this.#byName, `${pipeline}/${stage}`);
  }

  haveFilesChanged(): boolean {
    return StageFiles.haveChanged(this.#files);
  }

  /** No worker may still be running them. */
  async closeAllBut(kept?: StageSet): Promise<void> {
    const shared = new Set(kept?.all);
    await Promise.all(this.all.filter((stage) => !shared.has(stage)).map((stage) => stage.close()));
  }

  async #keepOrReplace(recipe: Recipe, gathered: Buffer, host: StageHost): Promise<Stage> {
    const namesake = this.#byName.get(`${recipe.pipeline}/${recipe.plan.name}`);
    const previous = namesake?.recipe.account === recipe.account ? namesake : undefined;
    const isUnchanged = previous?.fingerprint === fingerprint(recipe, gathered);
    return isUnchanged ? previous : Stage.open(recipe, gathered, host, previous);
  }
}
