import { messageOf } from '../../../service/errors.ts';
import { DataplaneError } from '../errors.ts';
import { lookUp, type PipelineStats } from './stats.ts';
import type { Program } from './program.ts';
import { StageFiles } from './stage-files.ts';
import { aboutStage, fingerprint, Stage, type StageConfig, type StageHost } from './stage.ts';

function configsOf(
  { plan: { device, pipelines }, specs }: Program,
  pipelineStats: Map<string, PipelineStats>,
): StageConfig[] {
  return pipelines.flatMap(({ name: pipeline, hops }, index) => {
    const totals = lookUp(pipelineStats, pipeline);
    const stages = new Map(specs.pipelines[index]?.spec.stages.map((spec) => [spec.name, spec]));
    return hops.flatMap((hop) =>
      hop.stages.map((plan) => ({ device, pipeline, totals, spec: lookUp(stages, plan.name), plan, hop })),
    );
  });
}

/** A stage could not be created. */
export class StageError extends DataplaneError {
  readonly pipeline: string;
  readonly files: StageFiles;

  constructor(config: StageConfig, files: StageFiles, cause: unknown) {
    super(aboutStage(config, messageOf(cause)), { cause });
    this.pipeline = config.pipeline;
    this.files = files;
  }
}

/** The stages of one program. A stage that two programs share keeps its state. */
export class StageSet {
  readonly #byName = new Map<string, Stage>();
  readonly #files: StageFiles[] = [];

  static async open(
    program: Program,
    pipelineStats: Map<string, PipelineStats>,
    host: StageHost,
    before: StageSet,
  ): Promise<StageSet> {
    const set = new StageSet();
    for (const config of configsOf(program, pipelineStats)) {
      const files = new StageFiles(config);
      try {
        const stage = program.rejectedPipelines?.includes(config.pipeline)
          ? before.get(config.pipeline, config.plan.name)
          : await before.#keepOrReplace(config, files.bytes(), host);
        set.#byName.set(`${config.pipeline}/${config.plan.name}`, stage);
        set.#files.push(files);
      } catch (error) {
        await set.close({ except: before });
        throw new StageError(config, files, error);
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

  /** No worker may still be running the stages to close. */
  async close({ except }: { except?: StageSet } = {}): Promise<void> {
    const shared = new Set(except?.all);
    await Promise.all(this.all.filter((stage) => !shared.has(stage)).map((stage) => stage.close()));
  }

  async #keepOrReplace(config: StageConfig, fileBytes: Buffer, host: StageHost): Promise<Stage> {
    const sameName = this.#byName.get(`${config.pipeline}/${config.plan.name}`);
    const previous = sameName?.config.totals === config.totals ? sameName : undefined;
    const isUnchanged = previous?.fingerprint === fingerprint(config, fileBytes);
    return isUnchanged ? previous : Stage.open(config, fileBytes, host, previous);
  }
}
