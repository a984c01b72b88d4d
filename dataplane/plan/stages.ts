import { isDeepStrictEqual } from 'node:util';
import type { PipelineSpec } from '../../crds/pipeline.ts';
import type { StageSpec } from '../../crds/stages.ts';
import { VERDICT_FIRST_EXIT } from '../abi/core.ts';
import { driversThat, schedulerOf, stageKindOf } from './kinds/index.ts';
import type { CompiledSettings, StagePlanner } from './kinds/stage-kind.ts';
import { checkInterfaceUse } from './interfaces.ts';
import type { DevicePlan, Field, Outcome, Refusal } from './plan.ts';
import { refusal, unless } from './refusal.ts';

/** Where packets go, and the field of the spec that says so. `stage` is an index in the spec. */
export type SpecEdge = { path: Field; priority?: number } & ({ stage: number } | { interface: string });

export interface CompiledStage {
  spec: StageSpec;
  index: number;
  kind: string;
  compiled: CompiledSettings;
  /** Absent if no packet passes on. */
  next?: SpecEdge;
  exits: SpecEdge[];
}

function sameEdge(one: SpecEdge, other?: SpecEdge): boolean {
  return isDeepStrictEqual(
    { ...one, path: [], priority: one.priority },
    { ...other, path: [], priority: other?.priority },
  );
}

/** Compiles one stage, and collects its edges and its refusals. */
class StageCompiler implements StagePlanner {
  readonly device: DevicePlan;
  readonly stage: StageSpec;
  readonly refusals: Refusal[] = [];
  readonly result: CompiledStage;
  readonly #pipeline: PipelineSpec;
  readonly #root: Field;
  /** The end of the message for an unknown `next`, which lists the other stages. */
  readonly #orOtherStages: string;
  readonly #exits: SpecEdge[] = [];
  readonly #next: SpecEdge | undefined;

  constructor(device: DevicePlan, pipeline: PipelineSpec, stage: StageSpec, index: number) {
    const { name, kind, settings } = stageKindOf(stage);
    this.device = device;
    this.stage = stage;
    this.#pipeline = pipeline;
    this.#root = ['stages', index, name];
    const others = pipeline.stages.filter((each) => each !== stage).map((each) => each.name);
    this.#orOtherStages = others.length > 0 ? `, or of the stages ${others.join(', ')}` : '';
    if (!kind.alwaysSteers) this.#next = this.#findNext(index);
    else if (stage.next !== undefined)
      this.#refuseAt(
        ['stages', index, 'next'],
        `next is not allowed, because ${name} chooses each packet's output: remove it`,
      );

    const compiled = kind.compile(settings, this);
    if (compiled.copiesTo) this.#toInterface(compiled.copiesTo.interface, [...this.#root, ...compiled.copiesTo.field]);
    this.result = { spec: stage, index, kind: name, compiled, next: this.#next, exits: this.#exits };
  }

  refuse(field: Field, message: string, reason?: Refusal['reason']): void {
    this.#refuseAt([...this.#root, ...field], message, reason);
  }

  exitTo(field: Field, target: Parameters<StagePlanner['exitTo']>[1]): number {
    const edge = this.#findExit([...this.#root, ...field], target);
    if (!edge || sameEdge(edge, this.#next)) return 0;
    const known = this.#exits.findIndex((other) => sameEdge(edge, other));
    return VERDICT_FIRST_EXIT + (known < 0 ? this.#exits.push(edge) - 1 : known);
  }

  #findExit(path: Field, target: Parameters<StagePlanner['exitTo']>[1]): SpecEdge | undefined {
    if ('interface' in target) return this.#toInterface(target.interface, [...path, 'interface']);
    const { next, priority } = target;
    const edge = next === undefined ? this.#next : this.#toStageOrInterface(next, [...path, 'next']);
    if (!edge || priority === undefined) return edge;
    const { title, hasQueuePriorities } = schedulerOf(this.device);
    if ('interface' in edge)
      this.#refuseAt(
        [...path, 'priority'],
        `priority has no effect, because these packets go straight to interface "${edge.interface}": remove it`,
      );
    else if (!hasQueuePriorities)
      this.#refuseAt(
        [...path, 'priority'],
        `${title} has no priorities: remove priority, or use ${driversThat((kind) => kind.hasQueuePriorities)}`,
        'DriverLimit',
      );
    return { ...edge, priority };
  }

  #findNext(index: number): SpecEdge | undefined {
    const { stages, egress } = this.#pipeline;
    const path = ['stages', index, 'next'];
    if (this.stage.next !== undefined) return this.#toStageOrInterface(this.stage.next, path);
    if (index + 1 < stages.length) return { path, stage: index + 1 };
    if (egress) return { path, interface: egress.interface };
    this.#refuseAt(['egress'], `missing: add it, or give stage "${this.stage.name}" a next`);
    return undefined;
  }

  #toStageOrInterface(name: string, path: Field): SpecEdge {
    const stage = this.#pipeline.stages.findIndex((each) => each.name === name);
    return stage < 0 ? this.#toInterface(name, path, this.#orOtherStages) : { path, stage };
  }

  #toInterface(name: string, path: Field, otherwise = ''): SpecEdge {
    for (const refused of checkInterfaceUse(this.device, name, 'transmit', path)) {
      const message = refused.message + (refused.reason === 'UnknownInterface' ? otherwise : '');
      // Thousands of routes may name the same interface.
      if (!this.refusals.some((earlier) => earlier.message === message)) this.refusals.push({ ...refused, message });
    }
    return { path, interface: name };
  }

  #refuseAt(path: Field, message: string, reason: Refusal['reason'] = 'InvalidSpec'): void {
    this.refusals.push(refusal(reason, path, message));
  }
}

/** Returns the stages in the order of the spec. */
export function compileStages(device: DevicePlan, pipeline: PipelineSpec): Outcome<CompiledStage[]> {
  const compilers = pipeline.stages.map((stage, index) => new StageCompiler(device, pipeline, stage, index));
  const { egress } = pipeline;
  return unless(
    [
      ...compilers.flatMap(({ refusals }) => refusals),
      ...(egress ? checkInterfaceUse(device, egress.interface, 'transmit', ['egress', 'interface']) : []),
    ],
    compilers.map(({ result }) => result),
  );
}
