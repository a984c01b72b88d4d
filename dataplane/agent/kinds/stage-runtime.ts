import type { StageSpec } from '../../../crds/stages.ts';
import type { DevicePlan } from '../../plan/plan.ts';

/** What the agent offers a stage's run-time half. */
export interface RunningStage {
  device: DevicePlan;
  pipeline: string;
  spec: StageSpec;
  /** The settings that the kind's `compile` returned. */
  compiled: Buffer;
  /** The bytes that the kind's `readFiles` returned. */
  fileBytes: Buffer;
  /** For `load`: loads `fileBytes` as the stage's C side, and returns the text of evpipe_kind_describe(). */
  loadSharedObject(): string;
  /** Calls the C side's `control` function, which may write to `data`. Throws if that function fails. */
  control(request: number, data?: Buffer): number;
  isUp(interfaceName: string): boolean;
  /** Adds a warning to the log and the status. Each distinct text appears once. */
  warn(warning: string): void;
}

/** A stage's control-plane work. It runs on the agent's thread, off the packet path. */
export interface ControlTask {
  /** Called once, as soon as the C side exists. */
  begin?(): Promise<void>;
  /** Called before the first packet, and then a few times a second. */
  poll?(): void;
  /** Returns JSON for the report, beside the stage's counters. The last value, read after `stop`, is kept. */
  details?(): Record<string, unknown>;
  /** Called when no worker runs the stage any more. The C side is destroyed once this has resolved. */
  stop?(): void | Promise<void>;
}

/** What a stage's C side is created from. `CompiledSettings` describes the last three fields. */
export interface NativeConfig {
  /** The name given to STAGE_KIND. Absent if the C side is a shared object. */
  builtIn?: string;
  settings: Buffer;
  dropReasons: string[];
  counters: string[];
}

/** The run-time half of a stage kind: the default export of `stages/KIND/runtime.ts`, which a kind may leave out. */
export interface StageRuntime<Settings> {
  /**
   * Reads files that only the node has, such as keys. The C side finds the bytes after its settings. In a pod, and
   * under `run --watch`, this is called every second, and new bytes replace the stage. If it throws, the old stage stays.
   */
  readFiles?(settings: Settings, device: DevicePlan): Buffer;
  /** For a kind that runs a user's code: the file to name in the stage's errors and warnings. */
  fileOf?(settings: Settings, device: DevicePlan): string;
  /** Loads a user's code, and returns what it declares. The task is stopped even if the C side then fails to start. */
  load?(settings: Settings, stage: RunningStage): Promise<NativeConfig & { task?: ControlTask }>;
  /** Called once the C side exists. If it throws, the start or the edit fails. */
  startTask?(settings: Settings, stage: RunningStage): ControlTask | Promise<ControlTask>;
}
