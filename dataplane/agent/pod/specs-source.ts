import { readFileSync, statSync } from 'node:fs';
import { ACCEPTED_SPECS_KEY } from '../../../model/accepted-specs.ts';
import { messageOf } from '../../../service/errors.ts';
import type { Logger } from '../../../service/logger.ts';
import { pause } from '../../../service/timing.ts';
import { DataplaneError } from '../errors.ts';
import { watchConfigMap } from './specs-watch.ts';

/** The mounted file can be a minute behind the ConfigMap, so the API server gets this long to answer first. */
const API_TIMEOUT_MS = 2000;

function writtenAt(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

/** The text of a pod's specs: from its ConfigMap, or from the mounted file while the API server is unreachable. */
export class SpecsSource {
  #newest: string | undefined;
  #listener: ((text: string) => void) | undefined;
  readonly #answered = new AbortController();
  readonly #path: string;

  /** `configMap` is NAMESPACE/NAME. */
  constructor(path: string, configMap: string | undefined, log: Logger, signal: AbortSignal) {
    this.#path = path;
    const [namespace, name] = configMap?.split('/') ?? [];
    if (namespace === undefined || name === undefined) {
      this.#answered.abort();
      return;
    }
    const onText = (text: string): void => {
      this.#newest = text;
      this.#answered.abort();
      this.#listener?.(text);
    };
    watchConfigMap({ namespace, name, key: ACCEPTED_SPECS_KEY, log, signal, onText });
  }

  /** `savedPath` may hold the specs that an earlier container of this pod ran, which can be newer than the mounted file. */
  async first(savedPath?: string): Promise<string> {
    await pause(API_TIMEOUT_MS, this.#answered.signal);
    try {
      const isSavedNewer = savedPath !== undefined && writtenAt(savedPath) > writtenAt(this.#path);
      return this.#newest ?? readFileSync(isSavedNewer ? savedPath : this.#path, 'utf8');
    } catch (error) {
      throw new DataplaneError(`the accepted specs cannot be read: ${messageOf(error)}`);
    }
  }

  /** Calls `listener` with the ConfigMap's text, if it is known, and after each change. */
  follow(listener: (text: string) => void): void {
    this.#listener = listener;
    if (this.#newest !== undefined) listener(this.#newest);
  }
}
