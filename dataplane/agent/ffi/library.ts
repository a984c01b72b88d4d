import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import type { Logger } from '../../../service/logger.ts';
import { packagePath } from '../../../service/package.ts';
import { cacheFolder } from './cache-folder.ts';
import { DataplaneError } from '../errors.ts';
import { installedDpdkVersion, requireToolchain } from './toolchain.ts';

const TARGET = 'build/libevpipe.so';
const SOURCE_FOLDERS = ['dataplane', 'include'];
const LINES_OF_FAILURE = 20;

/** A hash of all the inputs of the library's build. */
function fingerprint(): string {
  const { CC, CFLAGS, LDFLAGS } = process.env;
  const hash = createHash('sha256').update(JSON.stringify([installedDpdkVersion(), CC, CFLAGS, LDFLAGS]));
  const sources = SOURCE_FOLDERS.filter((folder) => existsSync(packagePath(folder)))
    .flatMap((folder) =>
      readdirSync(packagePath(folder), { recursive: true }).map((path) => join(folder, String(path))),
    )
    .filter((path) => /\.[ch]$/.test(path));
  for (const path of ['Makefile', ...sources.sort()]) hash.update(path).update(readFileSync(packagePath(path)));
  return hash.digest('hex').slice(0, 16);
}

/** Builds in a temporary folder and then renames the result, so that no other run can load a partly written library. */
function build(library: string): void {
  const cwd = mkdtempSync(join(dirname(library), 'building-'));
  try {
    // Symbolic links keep all of make's paths relative, because make cannot handle a path with a space.
    for (const name of ['Makefile', ...SOURCE_FOLDERS]) symlinkSync(packagePath(name), join(cwd, name));
    // A newer compiler's warnings must not fail a user's build.
    const args = ['--silent', `--jobs=${availableParallelism()}`, 'WERROR=', TARGET];
    const { status, signal, stderr } = spawnSync('make', args, { cwd, encoding: 'utf8', maxBuffer: Infinity });
    if (signal) throw new DataplaneError(`${signal} ended the build of the packet path`);
    if (status !== 0) {
      const lastLines = stderr.trimEnd().split('\n').slice(-LINES_OF_FAILURE);
      throw new DataplaneError(['cannot build the packet path:', ...lastLines].join('\n'));
    }
    renameSync(join(cwd, TARGET), library);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

function findOrBuild(log: Logger | undefined): string {
  if (process.env.EVPIPE_LIBRARY) return process.env.EVPIPE_LIBRARY;
  if (existsSync(packagePath(TARGET))) return packagePath(TARGET);
  const library = join(cacheFolder(), `libevpipe-${fingerprint()}.so`);
  if (!existsSync(library)) {
    requireToolchain();
    log?.info({ library }, 'building the packet path, once; it can take a minute');
    build(library);
  }
  return library;
}

let found: string | undefined;

/**
 * The path of libevpipe. A checkout and the image contain a build. The npm package builds it on first use, into a
 * cache, because it must match this machine's DPDK, npm may run no install scripts, and the package's folder may be read-only.
 * EVPIPE_LIBRARY names another build, such as one with a sanitizer.
 */
export function findLibrary(log?: Logger): string {
  return (found ??= findOrBuild(log));
}
