import { statSync } from 'node:fs';
import { messageOf } from '../../service/errors.ts';
import { pause } from '../../service/timing.ts';
import { listManifestFiles } from '../manifests/files.ts';

const POLL_MS = 100;

/**
 * Detects changes to manifests by polling. Unlike inotify, polling works when an editor renames a file, when a symbolic
 * link is swapped, and on a network mount.
 */
export class ManifestWatch {
  readonly #paths: string[];
  #reported: string;

  constructor(paths: string[]) {
    this.#paths = paths;
    this.#reported = this.#fingerprint();
  }

  /**
   * Waits until the files have changed and are then stable for one poll, so that no file is read half-written. Also
   * returns when `shouldRetry` is true for unchanged files. Returns false if `signal` aborts.
   */
  async changed(signal: AbortSignal, shouldRetry?: () => boolean): Promise<boolean> {
    for (let before = this.#reported; ;) {
      await pause(POLL_MS, signal);
      if (signal.aborted) return false;
      const now = this.#fingerprint();
      if (now === before && (now !== this.#reported || shouldRetry?.())) {
        this.#reported = now;
        return true;
      }
      before = now;
    }
  }

  #fingerprint(): string {
    try {
      const stamps = listManifestFiles(this.#paths).map((file) => {
        const { ino, size, ctimeMs } = statSync(file);
        return [file, ino, size, ctimeMs];
      });
      return JSON.stringify(stamps);
    } catch (error) {
      // A missing file also counts as a change. The reload then reports the error.
      return messageOf(error);
    }
  }
}
