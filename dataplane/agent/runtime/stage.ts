import { createHash } from 'node:crypto';
import type { StageSpec } from '../../../crds/stages.ts';
import { messageOf } from '../../../service/errors.ts';
import * as abi from '../../abi/core.ts';
import type { DevicePlan, Hop, StagePlan } from '../../plan/plan.ts';
import { stageRuntimeOf } from '../kinds/index.ts';
import type { ControlTask, NativeConfig, RunningStage } from '../kinds/stage-runtime.ts';
import { DataplaneError } from '../errors.ts';
import type { Interface } from './interfaces.ts';
import {
  copyTotals,
  CounterReader,
  inOrder,
  lookUp,
  type DataplaneStats,
  type PipelineStats,
  type Total,
} from './stats.ts';
import { native, type KindPointer, type StagePointer } from '../ffi/native.ts';

const DESCRIPTION_BYTES = 65_536;

/** The objects that stages refer to, which last for the life of the process. */
export interface StageHost extends Pick<RunningStage, 'isUp' | 'warn'> {
  interfaces: Map<string, Interface>;
  stats: DataplaneStats;
}

/** Everything that a stage is created from. */
export interface StageConfig {
  device: DevicePlan;
  pipeline: string;
  totals: PipelineStats;
  spec: StageSpec;
  plan: StagePlan;
  hop: Hop;
}

/** Stages with the same fingerprint are interchangeable. */
export function fingerprint({ spec, plan, hop }: StageConfig, fileBytes: Buffer): string {
  const sharding = plan.state && [hop.flowKey, hop.buckets];
  return createHash('sha256')
    .update(JSON.stringify([stageRuntimeOf(spec).settings, plan.kind, plan.settings, plan.counters, sharding]))
    .update(fileBytes)
    .digest('hex');
}

function plannedConfig(
  { plan: { kind, settings, dropReasons, counters } }: StageConfig,
  fileBytes: Buffer,
): NativeConfig {
  return {
    builtIn: kind,
    settings: Buffer.concat([Buffer.from(settings, 'base64'), fileBytes]),
    dropReasons,
    counters,
  };
}

/** How often a plug-in has made each mistake with held packets. */
type Mistakes = Record<'failedHolds' | 'badReleases', Total>;

/** For each of the C side's counters, in the order that evpipe_stage_shape describes, the totals that it adds to. */
function totalsOf(
  config: StageConfig,
  { dropReasons, counters }: NativeConfig,
  stats: DataplaneStats,
  mistakes: Mistakes,
): Total[][] {
  const { plan, totals, spec } = config;
  const dropped = (reason: string): Total[] => [totals.dropped.of(`${plan.name}/${reason}`)];
  const own = totals.countersOf(plan.name);
  const copies = plan.copiesTo === undefined ? undefined : copyTotals(plan, totals, stats);
  const ifHolds = (reason: string): Total[] =>
    stageRuntimeOf(spec).runtime.load || plan.buffers ? dropped(reason) : [];
  return [
    // No built-in kind gives a bad verdict, as the fuzzer checks, so only plug-ins have this drop reason.
    stageRuntimeOf(spec).runtime.load ? dropped('badVerdict') : [],
    ...dropReasons.map(dropped),
    ...counters.map((name, index) => copies?.[index - 1] ?? [own.of(name)]),
    ...inOrder(abi.stageCounter, {
      created: [totals.created],
      // A copy that could not be made counts like one that could not be sent.
      noBuffers: copies ? (copies[abi.egressCounter.of('drops')] ?? []) : ifHolds('noBuffers'),
      consumed: [totals.consumed],
      held: [totals.held.of(plan.name)],
      released: [totals.released.of(plan.name)],
      abandoned: copies ? [] : ifHolds('abandoned'),
      failedHolds: [totals.failedHolds.of(plan.name), mistakes.failedHolds],
      badReleases: [mistakes.badReleases],
    }),
  ];
}

/** A stage in libevpipe, with its control task. It outlives graphs, and any edit that does not change it. */
export class Stage {
  readonly fingerprint: string;
  readonly config: StageConfig;
  /** The names of the stage's counters, which the planner may not have known. */
  counters: string[] = [];
  readonly #host: StageHost;
  readonly #mistakes: Mistakes = { failedHolds: { value: 0 }, badReleases: { value: 0 } };
  #sharedObject: KindPointer | undefined;
  #native: { pointer: StagePointer; builtIn?: string; counters: CounterReader } | undefined;
  #task: ControlTask = {};
  #lastDetails: Record<string, unknown> | undefined;

  static async open(config: StageConfig, fileBytes: Buffer, host: StageHost, previous?: Stage): Promise<Stage> {
    const stage = new Stage(config, fileBytes, host);
    try {
      await stage.#start(fileBytes, previous);
    } catch (error) {
      await stage.close();
      throw error;
    }
    return stage;
  }

  private constructor(config: StageConfig, fileBytes: Buffer, host: StageHost) {
    this.config = config;
    this.fingerprint = fingerprint(config, fileBytes);
    this.#host = host;
  }

  get pointer(): StagePointer {
    if (!this.#native) throw new DataplaneError('the stage does not run');
    return this.#native.pointer;
  }

  /** The stage must be told before it is replaced, so that it can give up the packets that it holds. */
  get hasFlush(): boolean {
    return native().stageHasFlush(this.pointer);
  }

  /** An error in a control task must not end the process, which all Pipelines share. */
  poll(): void {
    try {
      this.#task.poll?.();
    } catch (error) {
      this.#warn(messageOf(error));
    }
  }

  collect(): void {
    this.#collectWith((values) => native().stageCounters(this.pointer, values));
  }

  details(): Record<string, unknown> | undefined {
    return this.#task.details?.() ?? this.#lastDetails;
  }

  /** No worker may still be running the stage. */
  async close(): Promise<void> {
    try {
      await this.#task.stop?.();
    } catch (error) {
      this.#warn(messageOf(error));
    }
    this.#lastDetails = this.details();
    this.#task = {};
    this.#collectWith((values) => native().stageDestroy(this.pointer, values));
    if (this.#sharedObject) native().kindUnload(this.#sharedObject);
    this.#native = this.#sharedObject = undefined;
  }

  /** Also warns of each kind of mistake, the first time that it is counted. */
  #collectWith(read: (values: BigUint64Array) => void): void {
    const { failedHolds, badReleases } = this.#mistakes;
    const [holdsBefore, releasesBefore] = [failedHolds.value, badReleases.value];
    this.#native?.counters.collect(read);
    if (holdsBefore === 0 && failedHolds.value > 0 && !this.config.plan.buffers)
      this.#warn('the plug-in cannot hold packets, because it has no budget: set plugin.buffers');
    if (releasesBefore === 0 && badReleases.value > 0)
      this.#warn('the plug-in emitted, dropped or consumed a packet that it does not hold, and the call was ignored');
  }

  async #start(fileBytes: Buffer, previous?: Stage): Promise<void> {
    const { runtime, settings } = stageRuntimeOf(this.config.spec);
    const running = this.#asRunningStage(fileBytes);
    const loaded = await runtime.load?.(settings, running);
    this.#task = loaded?.task ?? {};
    this.#create(loaded ?? plannedConfig(this.config, fileBytes), previous);
    this.#task = (await runtime.startTask?.(settings, running)) ?? this.#task;
    await this.#task.begin?.();
    this.#task.poll?.();
  }

  #create(nativeConfig: NativeConfig, previous?: Stage): void {
    const { plan } = this.config;
    const { builtIn, settings, dropReasons, counters } = nativeConfig;
    const replaced = previous && builtIn && previous.#native?.builtIn === builtIn ? previous.pointer : null;
    const reader = new CounterReader(totalsOf(this.config, nativeConfig, this.#host.stats, this.#mistakes));
    try {
      const pointer = native().stageCreate(
        this.#sharedObject ?? native().kindFind(builtIn ?? ''),
        {
          drop_reasons: dropReasons.length,
          counters: counters.length,
          shards: plan.shards,
          timer_ms: plan.state?.per === 'flow' ? (plan.state.expireEveryMs ?? 0) : 0,
          is_atomic: plan.state !== undefined,
        },
        settings,
        settings.length,
        replaced,
        plan.copiesTo === undefined ? null : lookUp(this.#host.interfaces, plan.copiesTo).pointer,
      );
      this.#native = { pointer, builtIn, counters: reader };
      this.counters = counters;
    } catch (error) {
      throw builtIn ? error : new DataplaneError(`the plug-in refused to start: ${messageOf(error)}`);
    }
  }

  #loadSharedObject(bytes: Buffer): string {
    this.#sharedObject = native().kindLoad(bytes, bytes.length);
    const description = Buffer.alloc(DESCRIPTION_BYTES);
    return description.toString('utf8', 0, native().kindDescribe(this.#sharedObject, description, description.length));
  }

  #asRunningStage(fileBytes: Buffer): RunningStage {
    const { device, pipeline, spec, plan } = this.config;
    return {
      device,
      pipeline,
      spec,
      compiled: Buffer.from(plan.settings, 'base64'),
      fileBytes,
      loadSharedObject: () => this.#loadSharedObject(fileBytes),
      control: (request, data) => native().stageControl(this.pointer, request, data ?? null, data?.length ?? 0),
      isUp: (name) => this.#host.isUp(name),
      warn: (warning) => this.#warn(warning),
    };
  }

  #warn(warning: string): void {
    this.#host.warn(aboutStage(this.config, warning));
  }
}

export function aboutStage(config: StageConfig, message: string): string {
  const { runtime, settings } = stageRuntimeOf(config.spec);
  const file = runtime.fileOf?.(settings, config.device);
  return `Pipeline "${config.pipeline}", stage "${config.plan.name}": ${file ? `${file}: ` : ''}${message}`;
}
