import type { StageSpec } from '../../../crds/stages.ts';
import type { DevicePlan, Field, Refusal, StageState } from '../plan.ts';

/** What a stage kind may ask of the planner. A `field` is a path from the kind's settings: `['rules', 3, 'source']`. */
export interface StagePlanner {
  device: DevicePlan;
  stage: StageSpec;
  /** Refuses the Pipeline. Give the reason `UnknownReference` if the settings name something that the device lacks. */
  refuse(field: Field, message: string, reason?: Refusal['reason']): void;
  /** Returns the verdict that sends a packet to a stage or an interface. With neither, that is the stage's `next`. */
  exitTo(field: Field, target: { next?: string; priority?: number } | { interface: string }): number;
}

/** A stage's settings as the packet path takes them, with what the planner must know about the stage. */
export interface CompiledSettings {
  /** The bytes for the kind's C `start` function. `evpipe plan` shows them, so they must hold no secret. */
  settings: Buffer;
  /** The settings in a few words. */
  summary: string;
  /** An estimate of the cost, from which the planner sizes vectors and windows. The workers measure the real one. */
  cyclesPerPacket: number;
  /** Verdict 1 drops a packet for the first of these reasons, verdict 2 for the second, and so on. */
  dropReasons?: readonly string[];
  /** The names of the stage's counters, in the C side's order. A counter keeps its total across edits by its name. */
  counters?: readonly string[];
  /** How much of the EventDevice's tableMemory the stage takes. */
  tableBytes?: number;
  state?: StageState;
  /** The stage changes packets' flows, so their flow ids are computed again for later stages. */
  changesFlow?: boolean;
  /** The C side has a `complete` function, which runs in a hop of its own. Editing such a stage drains the graph. */
  completes?: boolean;
  /**
   * With `completes`: the C side has a `spread` function, which runs between the other two on several workers at once.
   * The stage's packets then leave in the order in which `process` saw them.
   */
  spreads?: boolean;
  /** The stage may hold this many mbufs, and emit what it holds. It must have `state`. */
  buffers?: number;
  /** With `completes`: the stage runs on this many threads of its own, in an atomic hop that no other stage shares. */
  threads?: number;
  /** The stage's one exit sends copies to this interface. Its counters are then copied, sent, sentBytes, full, tooLong, failed. */
  copiesTo?: { field: Field; interface: string };
}

/** The planning half of a stage kind: the default export of `stages/KIND/plan.ts`. */
export interface StageKind<Settings> {
  /** The stage sends every packet to an exit or drops it, so it has no `next`. */
  alwaysSteers?: true;
  /** This function is pure, because the operator and `evpipe check` run it too. */
  compile(settings: Settings, planner: StagePlanner): CompiledSettings;
}
