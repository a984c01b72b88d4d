import { createHash } from 'node:crypto';
import type { StageSpec } from '../../crds/stages.ts';
import { messageOf } from '../../service/errors.ts';
import type { DevicePlan, Hop, StagePlan } from '../plan/plan.ts';
import { kindOf } from '../stages/index.ts';
import type { Attendant, Half, RunningStage } from '../stages/kind.ts';
import { DataplaneError } from './errors.ts';
import { egressTotals, lookUp } from './graph-builder.ts';
import type { Interface } from './interfaces.ts';
import { Tally, type Ledger, type PipelineAccount, type Total } from './ledger.ts';
import { native, type KindPointer, type StagePointer } from './native.ts';

const DESCRIPTION_BYTES = 65_536;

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

function plannedHalf({ plan: { kind, settings, dropReasons, counters } }: Recipe, gathered: Buffer): Half {
  return { builtIn: kind, settings: Buffer.concat([Buffer.from(settings, 'base64'), gathered]), dropReasons, counters };
}

/** For each of the C half's counters, as evpipe_stage_shape orders them, the totals that it adds to. */
function totalsOf(recipe: Recipe, { dropReasons, counters }: Half, ledger: Ledger): Total[][] {
  const { plan, account, spec } = recipe;
  const dropped = (reason: string): Total[] => [account.dropped.of(`${plan.name}/${reason}`)];
  const [own, copies] = [account.countersOf(plan.name), copyTotals(recipe, ledger)];
  return [
    // No built-in kind gives one, as the fuzzer checks, so none shows that metric.
    kindOf(spec).kind.load ? dropped('badVerdict') : [],
    ...dropReasons.map(dropped),
    ...counters.map((name, index) => [own.of(name), ...(copies[index] ?? [])]),
  ];
}

/** One native stage and its attendant. It outlives graphs, and every edit that leaves it as it is. */
export class Stage {
  readonly fingerprint: string;
  readonly recipe: Recipe;
  /** The names of its own counters, which the planner may not have known. */
  counters: string[] = [];
  readonly #host: StageHost;
  #sharedObject: KindPointer | undefined;
  #native: { pointer: StagePointer; builtIn?: string; counters: Tally } | undefined;
  #attendant: Attendant = {};
  #lastDetails: Record<string, unknown> | undefined;

  static async open(recipe: Recipe, gathered: Buffer, host: StageHost, previous?: Stage): Promise<Stage> {
    const stage = new Stage(recipe, gathered, host);
    try {
      await stage.#start(gathered, previous);
    } catch (error) {
      await stage.close();
      throw error;
    }
    return stage;
  }

  private constructor(recipe: Recipe, gathered: Buffer, host: StageHost) {
    this.recipe = recipe;
    this.fingerprint = fingerprint(recipe, gathered);
    this.#host = host;
  }

  get pointer(): StagePointer {
    if (!this.#native) throw new DataplaneError('the stage does not run');
    return this.#native.pointer;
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
    this.#native?.counters.collect((values) => native().stageCounters(this.pointer, values));
  }

  details(): Record<string, unknown> | undefined {
    return this.#attendant.details?.() ?? this.#lastDetails;
  }

  /** No worker may still be running it. */
  async close(): Promise<void> {
    try {
      await this.#attendant.stop?.();
    } catch (error) {
      this.#warn(messageOf(error));
    }
    this.#lastDetails = this.details();
    this.#attendant = {};
    this.#native?.counters.collect((values) => native().stageDestroy(this.pointer, values));
    if (this.#sharedObject) native().kindUnload(this.#sharedObject);
    this.#native = this.#sharedObject = undefined;
  }

  async #start(gathered: Buffer, previous?: Stage): Promise<void> {
    const { kind, settings } = kindOf(this.recipe.spec);
    const running = this.#asAttended(gathered);
    const loaded = await kind.load?.(settings, running);
    this.#attendant = loaded?.attendant ?? {};
    this.#create(loaded ?? plannedHalf(this.recipe, gathered), previous);
    this.#attendant = (await kind.attend?.(settings, running)) ?? this.#attendant;
    await this.#attendant.begin?.();
    this.#attendant.poll?.();
  }

  #create(half: Half, previous?: Stage): void {
    const { plan, hop } = this.recipe;
    const { builtIn, settings, dropReasons, counters } = half;
    const replaced = previous && builtIn && previous.#native?.builtIn === builtIn ? previous.pointer : null;
    const tally = new Tally(totalsOf(this.recipe, half, this.#host.ledger));
    try {
      const pointer = native().stageCreate(
        this.#sharedObject ?? native().kindFind(builtIn ?? ''),
        { drop_reasons: dropReasons.length, counters: counters.length, shards: plan.state ? hop.buckets : 1 },
        settings,
        settings.length,
        replaced,
        plan.copiesTo === undefined ? null : lookUp(this.#host.interfaces, plan.copiesTo).pointer,
      );
      this.#native = { pointer, builtIn, counters: tally };
      this.counters = counters;
    } catch (error) {
      throw builtIn ? error : new DataplaneError(`it refused to start: ${messageOf(error)}`);
    }
  }

  #loadSharedObject(bytes: Buffer): string {
    this.#sharedObject = native().kindLoad(bytes, bytes.length);
    const description = Buffer.alloc(DESCRIPTION_BYTES);
    return description.toString('utf8', 0, native().kindDescribe(this.#sharedObject, description, description.length));
  }

  #asAttended(gathered: Buffer): RunningStage {
    const { device, pipeline, spec, plan } = this.recipe;
    return {
      device,
      pipeline,
      spec,
      lowered: Buffer.from(plan.settings, 'base64'),
      gathered,
      loadSharedObject: () => this.#loadSharedObject(gathered),
      control: (request, data) => native().stageControl(this.pointer, request, data ?? null, data?.length ?? 0),
      isUp: (name) => this.#host.isUp(name),
      warn: (warning) => this.#warn(warning),
    };
  }

  #warn(warning: string): void {
    this.#host.warn(aboutStage(this.recipe, warning));
  }
}

export function aboutStage(recipe: Recipe, message: string): string {
  const { kind, settings } = kindOf(recipe.spec);
  const file = kind.fileOf?.(settings, recipe.device);
  return `Pipeline "${recipe.pipeline}", stage "${recipe.plan.name}": ${file ? `${file}: ` : ''}${message}`;
}
