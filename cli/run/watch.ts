import { statSync } from 'node:fs';
import { messageOf } from '../../service/errors.ts';
import { pause } from '../../service/timing.ts';
import { listManifestFiles } from '../manifests/files.ts';

const POLL_MS = 100;

/**
 * Notices changes to manifests by polling. Unlike inotify, that follows a file through an editor's rename, a swapped
 * symbolic link and a network mount.
 */
export class ManifestWatch {
  readonly #paths: string[];
  #reported: string;

  constructor(paths: string[]) {
    this.#paths = paths;
    this.#reported = this.#fingerprint();
  }

  /**
   * Waits until the files have changed and then held still, so that none is read half-written, or until the same
   * ones are worth another try. False if aborted.
   */
  async changed(signal: AbortSignal, isWorthRetry?: () => boolean): Promise<boolean> {
    for (let before = this.#reported; ;) {
      await pause(POLL_MS, signal);
      if (signal.aborted) return false;
      const now = this.#fingerprint();
      if (now === before && (now !== this.#reported || isWorthRetry?.())) {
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
      // A file that has gone is a change too, and reading it will say so.
      return messageOf(error);
    }
  }
}
