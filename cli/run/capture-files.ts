import { accessSync, constants, fstatSync, realpathSync, statSync, type BigIntStats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { InterfaceSpec } from '../../crds/interfaces.ts';
import { InputError, systemReason } from '../input-error.ts';
import { listManifestFiles, STANDARD_STREAM } from '../manifests/files.ts';

type Use = 'read' | 'write';

const STREAMS = { read: { descriptor: 0, path: '/dev/stdin' }, write: { descriptor: 1, path: '/dev/stdout' } };
/** How DPDK's own pcap driver is told its files. */
const VDEV_FILES = { read: /(?<=,rx_pcap=)[^,]+/g, write: /(?<=,tx_pcap=)[^,]+/g };

export function isStandardStream(path: string | undefined, use: Use): boolean {
  return path === STANDARD_STREAM || path === STREAMS[use].path;
}

function filesOf({ pcap, vdev }: InterfaceSpec, use: Use): string[] {
  return pcap?.[use] === undefined ? (vdev?.args.match(VDEV_FILES[use]) ?? []) : [pcap[use]];
}

/** Undefined for a file that is yet to be written. Throws what opening it would throw. */
function inspect(path: string, use: Use): BigIntStats | undefined {
  if (isStandardStream(path, use)) return fstatSync(STREAMS[use].descriptor, { bigint: true });
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  if (stats?.isDirectory()) throw new Error('it is a folder');
  if (use === 'read') accessSync(path, constants.R_OK);
  else accessSync(stats ? path : dirname(path), constants.W_OK);
  return stats;
}

/** Equal for one file under any name or link. Undefined for devices and pipes, which writing does not replace. */
function identify(path: string, use: Use, owner: string): string | undefined {
  try {
    const stats = inspect(path, use);
    if (!stats) return join(realpathSync(dirname(path)), basename(path));
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch (error) {
    throw new InputError(`${path}: cannot ${use} it${owner}: ${systemReason(error)}`);
  }
}

/** Refuses files that cannot be opened, and a written file that is also an input or another interface's output. */
export function checkCaptureFiles(interfaces: InterfaceSpec[], manifestPaths: string[]): void {
  const taken = new Map<string | undefined, string>();
  for (const path of listManifestFiles(manifestPaths)) taken.set(identify(path, 'read', ''), 'it is a manifest');

  for (const use of ['read', 'write'] as const) {
    for (const { name, path } of interfaces.flatMap((spec) => filesOf(spec, use).map((path) => ({ ...spec, path })))) {
      const owner = ` for interface "${name}"`;
      const identity = identify(path, use, owner);
      const clash = use === 'write' && identity !== undefined && taken.get(identity);
      if (clash) throw new InputError(`${path}: cannot write it${owner}, because ${clash}: write to another file`);
      taken.set(identity, `interface "${name}" ${use}s it`);
    }
  }
}
