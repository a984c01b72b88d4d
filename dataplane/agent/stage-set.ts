import { messageOf } from '../../service/errors.ts';
import { DataplaneError } from './errors.ts';
import { lookUp } from './graph-builder.ts';
import type { PipelineAccount } from './ledger.ts';
import type { Program } from './program.ts';
import { aboutStage, fingerprint, gather, Stage, type Recipe, type StageHost } from './stage.ts';

function recipesOf({ plan: { device, pipelines }, specs }: Program, accounts: Map<string, PipelineAccount>): Recipe[] {
  return pipelines.flatMap(({ name: pipeline, hops }, index) => {
    const account = lookUp(accounts, pipeline);
    const stages = new Map(specs.pipelines[index]?.spec.stages.map((spec) => [spec.name, spec]));
    return hops.flatMap((hop) =>
      hop.stages.map((plan) => ({ device, pipeline, account, spec: lookUp(stages, plan.name), plan, hop })),
    );
  });
}

/** What the stage's files hold now, or why they cannot be read. */
function readFiles(recipe: Recipe): Buffer {
  try {
    return gather(recipe);
  } catch (error) {
    return Buffer.from(messageOf(error));
  }
}

/** A stage could not be made. */
export class StageError extends DataplaneError {
  readonly pipeline: string;
  readonly #recipe: Recipe;
  #files: Buffer;

  constructor(recipe: Recipe, files: Buffer, cause: unknown) {
    super(aboutStage(recipe, messageOf(cause)));
    this.pipeline = recipe.pipeline;
    this.#recipe = recipe;
    this.#files = files;
  }

  /** Each change is told once. */
  haveFilesChanged(): boolean {
    const before = this.#files;
    return !(this.#files = readFiles(this.#recipe)).equals(before);
  }
}

/** The stages of one program. Those that it shares with another keep their state. */
export class StageSet {
  readonly #byName = new Map<string, Stage>();
  readonly #filesLastSeen = new Map<Stage, Buffer>();

  static async open(
    program: Program,
    accounts: Map<string, PipelineAccount>,
    host: StageHost,
    before: StageSet,
  ): Promise<StageSet> {
    const set = new StageSet();
    for (const recipe of recipesOf(program, accounts)) {
      const files = readFiles(recipe);
      try {
        if (program.unchanged?.includes(recipe.pipeline)) set.#keep(recipe, files, before);
        else await set.#add(recipe, host, before);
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

  /** Each change is told once, so that one which was refused is not tried again and again. */
  haveFilesChanged(): boolean {
    const changed = [...this.#filesLastSeen].filter(([stage, before]) => {
      const now = readFiles(stage.recipe);
      this.#filesLastSeen.set(stage, now);
      return !now.equals(before);
    });
    return changed.length > 0;
  }

  /** No worker may still be running them. */
  async closeAllBut(kept?: StageSet): Promise<void> {
    const shared = new Set(kept?.all);
    await Promise.all(this.all.filter((stage) => !shared.has(stage)).map((stage) => stage.close()));
  }

  #keep({ pipeline, plan }: Recipe, files: Buffer, before: StageSet): void {
    const stage = before.get(pipeline, plan.name);
    this.#byName.set(`${pipeline}/${plan.name}`, stage);
    this.#filesLastSeen.set(stage, files);
  }

  async #add(recipe: Recipe, host: StageHost, before: StageSet): Promise<void> {
    const name = `${recipe.pipeline}/${recipe.plan.name}`;
    const namesake = before.#byName.get(name);
    const previous = namesake?.recipe.account === recipe.account ? namesake : undefined;
    const gathered = gather(recipe);
    const isUnchanged = previous?.fingerprint === fingerprint(recipe, gathered);
    const stage = isUnchanged ? previous : await Stage.open(recipe, gathered, host, previous);
    this.#byName.set(name, stage);
    this.#filesLastSeen.set(stage, gathered);
  }
}
