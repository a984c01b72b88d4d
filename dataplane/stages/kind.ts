/** A stage's settings as the packet path takes them. */
export interface Lowered {
  /** The bytes that the kind's C `create` function is given. */
  settings: Buffer;
  summary: string;
  /** A rough cost, from which the planner sizes vectors and shares the workers' time. */
  cyclesPerPacket: number;
}

export interface BadSetting {
  field: string;
  reason: 'InvalidSpec' | 'InvalidFilter';
  message: string;
}

/** The TypeScript half of a stage kind. The C half is `evpipe_stage_<kind>`, in the same folder. */
export interface StageKind<Settings> {
  /** The C half's verdict 1 is the first of these, 2 the second, and so on. */
  dropReasons: string[];
  lower(settings: Settings): Lowered | BadSetting;
}

/** Settings that are 32-bit words in the machine's byte order. */
export function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}
