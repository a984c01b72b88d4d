import { accessSync, constants, fstatSync, realpathSync, statSync, type BigIntStats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { InterfaceSpec } from '../../crds/interfaces.ts';
import { traitsOf } from '../../dataplane/plan/kinds/index.ts';
import { InputError, systemReason } from '../input-error.ts';
import { listManifestFiles } from '../manifests/files.ts';
import { isStandardStream, STREAMS, type Access } from '../standard-streams.ts';

function filesOf(spec: InterfaceSpec, access: Access): string[] {
  return traitsOf(spec).files?.[access] ?? [];
}

/** Returns undefined for a file that does not exist yet. Throws the error that opening the file would throw. */
function inspect(path: string, access: Access): BigIntStats | undefined {
  if (isStandardStream(path, access)) return fstatSync(STREAMS[access].descriptor, { bigint: true });
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  if (stats?.isDirectory()) throw new Error('it is a folder');
  if (access === 'read') accessSync(path, constants.R_OK);
  else accessSync(stats ? path : dirname(path), constants.W_OK);
  return stats;
}

/**
 * Returns a key that is the same for every name of a file, including links. Returns undefined for devices and pipes,
 * because writing to them replaces nothing.
 */
function identify(path: string, access: Access, owner: string): string | undefined {
  try {
    const stats = inspect(path, access);
    if (!stats) return join(realpathSync(dirname(path)), basename(path));
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch (error) {
    throw new InputError(`${path}: cannot ${access} it${owner}: ${systemReason(error)}`);
  }
}

/** Rejects a file that cannot be opened, and an output file that is also an input or another interface's output. */
export function checkPcapFiles(interfaces: InterfaceSpec[], manifestPaths: string[]): void {
  const taken = new Map<string | undefined, string>();
  for (const path of listManifestFiles(manifestPaths)) taken.set(identify(path, 'read', ''), 'it is a manifest');

  for (const access of ['read', 'write'] as const) {
    for (const { name, path } of interfaces.flatMap((spec) =>
      filesOf(spec, access).map((path) => ({ ...spec, path })),
    )) {
      const owner = ` for interface "${name}"`;
      const identity = identify(path, access, owner);
      const clash = access === 'write' && identity !== undefined && taken.get(identity);
      if (clash) throw new InputError(`${path}: cannot write it${owner}, because ${clash}: write to another file`);
      taken.set(identity, `interface "${name}" ${access}s it`);
    }
  }
}
