import type { FlowKey, StageSpec } from '../../crds/stages.ts';
import type { DevicePlan, Refusal } from '../plan/plan.ts';

/** From the kind's own settings down: `['rules', 3, 'source']`. */
export type Field = Refusal['path'];

/** What a kind may ask of the planner. A stage for which anything was refused never runs. */
export interface StagePlanner {
  device: DevicePlan;
  stage: StageSpec;
  /** `UnknownReference` is the reason where the EventDevice lacks something that the settings name. */
  refuse(field: Field, message: string, reason?: Refusal['reason']): void;
  /** The verdict that sends a packet to a stage or an interface, or with neither to the stage's own next. */
  exitTo(field: Field, target: { next?: string; priority?: number } | { interface: string }): number;
}

/** A stage's settings as the packet path takes them. */
export interface CompiledSettings {
  /** The bytes that the kind's C `start` function is given. They are shown to users, so they hold no secret. */
  settings: Buffer;
  summary: string;
  /** A rough cost, from which the planner sizes vectors and shares the workers' time. */
  cyclesPerPacket: number;
  /** The C half's verdict 1 is the first of these, 2 the second, and so on. */
  dropReasons?: string[];
  /** In the C half's order. A total goes on across edits for as long as its name stays. */
  counters?: string[];
  /** What it takes of the EventDevice's tableMemory. */
  tableBytes?: number;
  /**
   * State with no lock, for which the planner demands the atomic schedule. With `flow` it is kept in shards, and the
   * stage must have one of `flowKeys`, if there are any. With `stage`, one worker at a time runs the whole stage.
   */
  state?: { per: 'stage' } | { per: 'flow'; flowKeys?: FlowKey[]; expireEveryMs?: number };
  /** Later stages need packets sorted into flows anew. */
  changesFlow?: boolean;
  /** The C half has `complete`, which runs in a hop of its own. An edit of such a stage drains the graph. */
  completes?: boolean;
  /** With `completes`: the first half runs on so many threads of the stage's own, in an atomic hop that it has alone. */
  threads?: number;
  /** It sends copies there. Its counters are then: copied, sent, sentBytes, full, tooLong and failed. */
  copiesTo?: { field: Field; interface: string };
}

/** A stage on the node, as its kind sees it. */
export interface RunningStage {
  device: DevicePlan;
  pipeline: string;
  spec: StageSpec;
  /** The settings that `compile` gave, and what `readFiles` read. */
  compiled: Buffer;
  fileBytes: Buffer;
  /** For `load`: makes what was fileBytes the stage's C half. It gives the text of evpipe_kind_describe. */
  loadSharedObject(): string;
  /** Calls the C half's `control`, which may write to `data`. Throws what that fails with. */
  control(request: number, data?: Buffer): number;
  isUp(interfaceName: string): boolean;
  /** Reaches the log and the status, once for each text. */
  warn(warning: string): void;
}

/** Does a stage's work that is not for the packet path, on the agent's thread. */
export interface ControlTask {
  /** Called once, as soon as the C half exists. */
  begin?(): Promise<void>;
  /** Called before the first packet, and then a few times a second. */
  poll?(): void;
  /** JSON that stands beside the stage's counts in the report. The last, after `stop`, is kept. */
  details?(): Record<string, unknown>;
  /** No worker runs the stage any more. Its C half is destroyed when this has resolved. */
  stop?(): void | Promise<void>;
}

/** What a stage's C half is made from. `CompiledSettings` describes the last three. */
export interface NativeConfig {
  /** The name of its STAGE_KIND. Absent if it is a shared object. */
  builtIn?: string;
  settings: Buffer;
  dropReasons: string[];
  counters: string[];
}

/** The TypeScript half of a stage kind: the default export of `<kind>/<kind>.ts`. The C half lies beside it. */
export interface StageKind<Settings> {
  /** Every packet takes an exit or is dropped, so the stage has no next. */
  alwaysSteers?: true;
  /** Pure: the operator runs it too. */
  compile(settings: Settings, planner: StagePlanner): CompiledSettings;
  /** For a kind that runs code which only the node has: the file that the stage's errors and warnings are about. */
  fileOf?(settings: Settings, device: DevicePlan): string;
  /** And what that code turns out to need. Its task is stopped even if the C half then cannot be made. */
  load?(settings: Settings, stage: RunningStage): Promise<NativeConfig & { task?: ControlTask }>;
  /**
   * Reads what only the node has, such as keys, for the C half to find after the settings. In a pod, and under
   * `run --watch`, it is asked every second, and other bytes replace the stage. An error leaves the old one running.
   */
  readFiles?(settings: Settings, device: DevicePlan): Buffer;
  /** Runs in the agent alone, once the C half exists. An error fails the start or the edit. */
  startTask?(settings: Settings, stage: RunningStage): ControlTask | Promise<ControlTask>;
}

/** Settings that are 32-bit words in the machine's byte order. */
export function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}
