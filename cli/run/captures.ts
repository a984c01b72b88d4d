import { devNull } from 'node:os';
import type { InterfaceSpec } from '../../crds/interfaces.ts';
import { InputError } from '../input-error.ts';
import type { Captures } from '../option-values.ts';
import { suggest } from '../suggestions.ts';

type PcapFiles = NonNullable<InterfaceSpec['pcap']>;

export interface CaptureOptions {
  read?: Captures;
  write?: Captures;
}

function checkNames(flag: string, captures: Captures | undefined, names: string[]): void {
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
 * Puts captures in place of the interfaces that `--read` and `--write` name. The direction that is not named keeps
 * the manifest's capture if it has one; otherwise nothing comes from it, and what goes to it is thrown away.
 */
export function withCaptures(
  interfaces: InterfaceSpec[],
  { read, write }: CaptureOptions,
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
      // An empty capture would end a run on live interfaces at once.
      if (!read)
        throw new InputError(`--write replaces interface "${name}", which is also an ingress: add --read ${name}=FILE`);
      pcap.read = devNull;
    }
    return { name, mtu, pcap };
  });
}
