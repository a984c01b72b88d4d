import { messageOf } from '../../../service/errors.ts';
import { stageRuntimeOf } from '../kinds/index.ts';
import type { StageConfig } from './stage.ts';

/** A read error's text is treated as the content, so that a different error triggers a reload. */
type Reading = { bytes: Buffer } | { bytes: Buffer; failure: unknown };

function read({ spec, device }: StageConfig): Reading {
  const { runtime, settings } = stageRuntimeOf(spec);
  try {
    return { bytes: runtime.readFiles?.(settings, device) ?? Buffer.alloc(0) };
  } catch (failure) {
    return { bytes: Buffer.from(messageOf(failure)), failure };
  }
}

/** The last-read content of a stage's files on the node, such as keys or code. */
export class StageFiles {
  readonly #config: StageConfig;
  #last: Reading;

  constructor(config: StageConfig) {
    this.#config = config;
    this.#last = read(config);
  }

  /** Throws if the files could not be read. */
  bytes(): Buffer {
    if ('failure' in this.#last) throw this.#last.failure;
    return this.#last.bytes;
  }

  /** Reports each change only once, so that a refused change is not retried until the files change again. */
  static haveChanged(all: StageFiles[]): boolean {
    return all.filter((files) => files.#readAgain()).length > 0;
  }

  #readAgain(): boolean {
    const before = this.#last;
    this.#last = read(this.#config);
    return !this.#last.bytes.equals(before.bytes);
  }
}
