import { devNull } from 'node:os';
import type { InterfaceSpec } from '../../crds/interfaces.ts';
import { InputError } from '../input-error.ts';
import type { PcapPaths } from '../option-values.ts';
import { suggest } from '../suggestions.ts';

type PcapFiles = NonNullable<InterfaceSpec['pcap']>;

export interface PcapOverrides {
  read?: PcapPaths;
  write?: PcapPaths;
}

function checkNames(flag: string, captures: PcapPaths | undefined, names: string[]): void {
  const unknown = [...(captures?.keys() ?? [])].find((name) => !names.includes(name));
  if (unknown === undefined) return;
  throw new InputError(`${flag}: the EventDevice has no interface "${unknown}": ${suggest(unknown, names)}`);
}

function replaceFiles(manifest: PcapFiles = { loop: false }, { read, write }: Partial<PcapFiles>): PcapFiles {
  return {
    read: read ?? manifest.read,
    write: write ?? manifest.write ?? devNull,
    loop: read === undefined && manifest.loop,
  };
}

/**
 * Replaces the interfaces that `--read` and `--write` name with pcap files. The other direction keeps the manifest's
 * pcap file if there is one. Otherwise it receives nothing, or discards what is transmitted.
 */
export function withPcapOverrides(
  interfaces: InterfaceSpec[],
  { read, write }: PcapOverrides,
  ingress: string[],
): InterfaceSpec[] {
  const names = interfaces.map(({ name }) => name);
  checkNames('--read', read, names);
  checkNames('--write', write, names);

  return interfaces.map((spec) => {
    const { name, mtu } = spec;
    const given = { read: read?.get(name), write: write?.get(name) };
    if (given.read === undefined && given.write === undefined) return spec;
    const pcap = replaceFiles(spec.pcap, given);
    if (pcap.read === undefined && ingress.includes(name)) {
      // Without any --read, the other interfaces are live, and an empty input file would end the run at once.
      if (!read)
        throw new InputError(`--write replaces interface "${name}", which is also an ingress: add --read ${name}=FILE`);
      pcap.read = devNull;
    }
    return { name, mtu, pcap };
  });
}
