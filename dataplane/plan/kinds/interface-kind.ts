import type { InterfaceTraits, QueueRequest } from '../interface-traits.ts';
import type { Field } from '../plan.ts';

/** A fault in an interface's settings. */
export interface SettingsError {
  /** The path from the kind's own settings, such as `['socket']`. */
  field: Field;
  /** What is wrong, and what to do about it. */
  message: string;
}

/**
 * The planning half of an interface kind: the default export of `interfaces/KIND/plan.ts`. Its functions are pure,
 * because the operator and `evpipe check` run them too.
 */
export interface InterfaceKind<Settings> {
  traits(settings: Settings, request: QueueRequest): InterfaceTraits;
  /** Checks what the schema cannot. */
  check?(settings: Settings): SettingsError | undefined;
  /** Checks the settings against those of an earlier interface of the same kind. */
  checkAgainst?(settings: Settings, earlier: { name: string; settings: Settings }): SettingsError | undefined;
}
