import { messageOf } from '../../../service/errors.ts';
import { stageRuntimeOf } from '../kinds/index.ts';
import type { StageConfig } from './stage.ts';

/** Why files cannot be read counts as their content, so that another reason is a change. */
type Reading = { bytes: Buffer } | { bytes: Buffer; failure: unknown };

function read({ spec, device }: StageConfig): Reading {
  const { runtime, settings } = stageRuntimeOf(spec);
  try {
    return { bytes: runtime.readFiles?.(settings, device) ?? Buffer.alloc(0) };
  } catch (failure) {
    return { bytes: Buffer.from(messageOf(failure)), failure };
  }
}

/** What a stage gathers on the node, such as keys or code, as it was last seen. */
export class StageFiles {
  readonly #config: StageConfig;
  #last: Reading;

  constructor(config: StageConfig) {
    this.#config = config;
    this.#last = read(config);
  }

  /** Throws if they could not be read. */
  bytes(): Buffer {
    if ('failure' in this.#last) throw this.#last.failure;
    return this.#last.bytes;
  }

  /** Each change is told once, so that one which was refused is not tried again and again. */
  static haveChanged(all: StageFiles[]): boolean {
    return all.filter((files) => files.#readAgain()).length > 0;
  }

  #readAgain(): boolean {
    const before = this.#last;
    this.#last = read(this.#config);
    return !this.#last.bytes.equals(before.bytes);
  }
}
