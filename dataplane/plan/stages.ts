import { isDeepStrictEqual } from 'node:util';
import type { PipelineSpec } from '../../crds/pipeline.ts';
import type { StageSpec } from '../../crds/stages.ts';
import { kindOf } from '../stages/index.ts';
import type { Field, CompiledSettings, StagePlanner } from '../stages/kind.ts';
import { drivers } from './drivers.ts';
import { checkInterface } from './interface-use.ts';
import type { DevicePlan, Outcome, Refusal } from './plan.ts';
import { refusal, unless } from './refusal.ts';

/** VERDICT_FIRST_EXIT in stage.h. */
const FIRST_EXIT = 128;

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

/** Lowers one stage, and gathers where it sends packets and what is wrong with it. */
class StageCompiler implements StagePlanner {
  readonly device: DevicePlan;
  readonly stage: StageSpec;
  readonly refusals: Refusal[] = [];
  readonly result: CompiledStage;
  readonly #pipeline: PipelineSpec;
  readonly #root: Field;
  /** Ends the mend for an unknown `next`. */
  readonly #orOtherStages: string;
  readonly #exits: SpecEdge[] = [];
  readonly #next: SpecEdge | undefined;

  constructor(device: DevicePlan, pipeline: PipelineSpec, stage: StageSpec, index: number) {
    const { name, kind, settings } = kindOf(stage);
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
        `${name} gives every packet its own way, so none goes there: remove it`,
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
    return FIRST_EXIT + (known < 0 ? this.#exits.push(edge) - 1 : known);
  }

  #findExit(path: Field, target: Parameters<StagePlanner['exitTo']>[1]): SpecEdge | undefined {
    if ('interface' in target) return this.#toInterface(target.interface, [...path, 'interface']);
    const { next, priority } = target;
    const edge = next === undefined ? this.#next : this.#toStageOrInterface(next, [...path, 'next']);
    if (!edge || priority === undefined) return edge;
    const { title, hasQueuePriorities } = drivers[this.device.driver];
    if ('interface' in edge)
      this.#refuseAt([...path, 'priority'], `these packets leave at once through "${edge.interface}": remove it`);
    else if (!hasQueuePriorities)
      this.#refuseAt([...path, 'priority'], `${title} has no priorities: remove it, or use driver: sw`, 'DriverLimit');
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
    for (const refused of checkInterface(this.device, name, 'write', path)) {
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

/** In the order of the spec. */
export function compileStages(device: DevicePlan, pipeline: PipelineSpec): Outcome<CompiledStage[]> {
  const compilers = pipeline.stages.map((stage, index) => new StageCompiler(device, pipeline, stage, index));
  const { egress } = pipeline;
  return unless(
    [
      ...compilers.flatMap(({ refusals }) => refusals),
      ...(egress ? checkInterface(device, egress.interface, 'write', ['egress', 'interface']) : []),
    ],
    compilers.map(({ result }) => result),
  );
}
