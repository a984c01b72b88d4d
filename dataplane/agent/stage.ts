import { createHash } from 'node:crypto';
import type { StageSpec } from '../../crds/stages.ts';
import { messageOf } from '../../service/errors.ts';
import type { DevicePlan, Hop, StagePlan } from '../plan/plan.ts';
import { kindOf } from '../stages/index.ts';
import type { Attendant, RunningStage } from '../stages/kind.ts';
import { DataplaneError } from './errors.ts';
import { egressTotals, lookUp } from './graph-builder.ts';
import type { Interface } from './interfaces.ts';
import { Tally, type Ledger, type PipelineAccount, type Total } from './ledger.ts';
import { native, type StagePointer } from './native.ts';

/** What stages are joined to, for the life of the process. */
export interface StageHost extends Pick<RunningStage, 'isUp' | 'warn'> {
  interfaces: Map<string, Interface>;
  ledger: Ledger;
}

/** All that a stage is made from. */
export interface Recipe {
  device: DevicePlan;
  pipeline: string;
  account: PipelineAccount;
  spec: StageSpec;
  plan: StagePlan;
  hop: Hop;
}

export function gather({ spec, device }: Recipe): Buffer {
  const { kind, settings } = kindOf(spec);
  return kind.gather?.(settings, device) ?? Buffer.alloc(0);
}

function halfOf({ spec, device, plan }: Recipe): { name: string; counters: number; file?: string } {
  const { kind, settings } = kindOf(spec);
  return kind.halfFor?.(settings, device) ?? { name: plan.kind, counters: plan.counters.length };
}

/** Stages with the same fingerprint are interchangeable. */
export function fingerprint({ spec, plan, hop }: Recipe, gathered: Buffer): string {
  const sharding = plan.state && [hop.flowKey, hop.buckets];
  return createHash('sha256')
    .update(JSON.stringify([kindOf(spec).settings, plan.kind, plan.settings, plan.counters, sharding]))
    .update(gathered)
    .digest('hex');
}

/** Where the counters of a stage that makes copies count, beside under their own names. */
function copyTotals({ plan, account }: Recipe, ledger: Ledger): Total[][] {
  if (plan.copiesTo === undefined) return [];
  return [[account.created], ...egressTotals(account, lookUp(ledger.interfaces, plan.copiesTo), plan.name)];
}

/** One native stage and its attendant. It outlives graphs, and every edit that leaves it as it is. */
export class Stage {
  readonly pointer: StagePointer;
  readonly fingerprint: string;
  readonly recipe: Recipe;
  /** The names of its own counters, which may be more than the planner knew. */
  counters: string[];
  readonly #host: StageHost;
  /** For each of the C half's counters, the totals that it adds to. */
  readonly #totals: Total[][];
  readonly #counters: Tally;
  #attendant: Attendant = {};
  #ended: { details?: Record<string, unknown> } | undefined;

  static async open(recipe: Recipe, gathered: Buffer, host: StageHost, previous?: Stage): Promise<Stage> {
    const stage = new Stage(recipe, gathered, host, previous);
    const { kind, settings } = kindOf(recipe.spec);
    try {
      stage.#attendant = (await kind.attend?.(settings, stage.#asAttended(gathered))) ?? {};
      stage.#nameCounters(stage.#attendant);
      stage.#attendant.poll?.();
    } catch (error) {
      await stage.close();
      throw error;
    }
    return stage;
  }

  private constructor(recipe: Recipe, gathered: Buffer, host: StageHost, previous?: Stage) {
    const { plan, hop, account } = recipe;
    const bytes = Buffer.concat([Buffer.from(plan.settings, 'base64'), gathered]);
    const copies = copyTotals(recipe, host.ledger);
    const own = account.countersOf(plan.name);
    const half = halfOf(recipe);
    this.recipe = recipe;
    this.fingerprint = fingerprint(recipe, gathered);
    this.#host = host;
    this.counters = plan.counters;
    this.#totals = Array.from({ length: half.counters }, () => []);
    plan.counters.forEach((name, index) => this.#totals[index]?.push(own.of(name), ...(copies[index] ?? [])));
    this.#counters = new Tally(this.#totals);
    this.pointer = native().stageCreate(
      half.name,
      bytes,
      bytes.length,
      half.counters,
      plan.state ? hop.buckets : 1,
      previous && halfOf(previous.recipe).name === half.name ? previous.pointer : null,
      plan.copiesTo === undefined ? null : lookUp(host.interfaces, plan.copiesTo).pointer,
    );
  }

  /** An attendant's fault must not end the process, which all Pipelines share. */
  poll(): void {
    try {
      this.#attendant.poll?.();
    } catch (error) {
      this.#warn(messageOf(error));
    }
  }

  collect(): void {
    if (this.#ended || this.#totals.length === 0) return;
    this.#counters.collect((values) => native().stageCounters(this.pointer, values));
  }

  details(): Record<string, unknown> | undefined {
    return this.#ended ? this.#ended.details : this.#attendant.details?.();
  }

  /** No worker may still be running it. */
  async close(): Promise<void> {
    try {
      await this.#attendant.stop?.();
    } catch (error) {
      this.#warn(messageOf(error));
    }
    this.#ended = { details: this.details() };
    this.#attendant = {};
    this.#counters.collect((values) => native().stageDestroy(this.pointer, values));
  }

  #nameCounters({ dropReasons = [], counters = [] }: Attendant): void {
    const { account, plan } = this.recipe;
    const drops = dropReasons.map((reason) => account.dropped.of(`${plan.name}/${reason}`));
    const own = counters.map((name) => account.countersOf(plan.name).of(name));
    [...drops, ...own].forEach((total, index) => this.#totals[index]?.push(total));
    this.counters = [...this.counters, ...counters];
  }

  #asAttended(gathered: Buffer): RunningStage {
    const { device, pipeline, spec } = this.recipe;
    return {
      device,
      pipeline,
      spec,
      gathered,
      control: (request, data) => {
        if (this.#ended) throw new DataplaneError('the stage has ended');
        return native().stageControl(this.pointer, request, data ?? null, data?.length ?? 0);
      },
      isUp: (name) => this.#host.isUp(name),
      warn: (warning) => this.#warn(warning),
    };
  }

  #warn(warning: string): void {
    this.#host.warn(aboutStage(this.recipe, warning));
  }
}

export function aboutStage(recipe: Recipe, message: string): string {
  const { file } = halfOf(recipe);
  return `Pipeline "${recipe.pipeline}", stage "${recipe.plan.name}": ${file ? `${file}: ` : ''}${message}`;
}
