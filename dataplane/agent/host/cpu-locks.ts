import { closeSync, constants, existsSync, openSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import koffi from 'koffi';

const LOCK_EX = 2;
const LOCK_NB = 4;

const flock = koffi.load(null).func('int flock(int, int)');

function openLockFile(cpu: number): number | undefined {
  const path = join(tmpdir(), `evpipe-cpu-${cpu}.lock`);
  // In a sticky folder, the kernel may refuse O_CREAT for a file that another user owns.
  const create = existsSync(path) ? 0 : constants.O_CREAT;
  try {
    return openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK | create, 0o444);
  } catch {
    return undefined;
  }
}

/**
 * Keeps the dataplanes of one machine from pinning workers to the same CPU. The kernel releases a lock when its process
 * ends. A CPU whose lock file cannot be opened counts as free.
 */
export class CpuLocks {
  readonly #files = new Map<number, number>();

  /** Returns false if another process holds the CPU. */
  tryLock(cpu: number): boolean {
    const file = this.#files.get(cpu) ?? openLockFile(cpu);
    if (file === undefined) return true;
    const isLocked = flock(file, LOCK_EX | LOCK_NB) === 0;
    if (isLocked) this.#files.set(cpu, file);
    else closeSync(file);
    return isLocked;
  }

  /** Locks the first `count` CPUs that are free, or as many as there are. */
  lockFirst(cpus: number[], count: number): number[] {
    const locked: number[] = [];
    for (const cpu of cpus) if (locked.length < count && this.tryLock(cpu)) locked.push(cpu);
    return locked;
  }

  releaseAllBut(kept: number[]): void {
    for (const [cpu, file] of this.#files) {
      if (kept.includes(cpu)) continue;
      closeSync(file);
      this.#files.delete(cpu);
    }
  }
}
