import { devNull } from 'node:os';
import type { InterfaceSpec } from '../../crds/interfaces.ts';
import { InputError } from '../input-error.ts';
import type { Captures } from '../option-values.ts';
import { suggest } from '../suggestions.ts';

export interface CaptureOptions {
  read?: Captures;
  write?: Captures;
}

function checkNames(flag: string, captures: Captures | undefined, names: string[]): void {
  const unknown = [...(captures?.keys() ?? [])].find((name) => !names.includes(name));
  if (unknown === undefined) return;
  throw new InputError(`${flag}: the EventDevice has no interface "${unknown}": ${suggest(unknown, names)}`);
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
    const { name, mtu, pcap } = spec;
    if (!read?.has(name) && !write?.has(name)) return spec;
    const files = {
      read: read?.get(name) ?? pcap?.read ?? (ingress.includes(name) ? devNull : undefined),
      write: write?.get(name) ?? pcap?.write ?? devNull,
      loop: !read?.has(name) && (pcap?.loop ?? false),
    };
    if (files.read === devNull && read === undefined) {
      throw new InputError(`--write replaces interface "${name}", which is also an ingress: add --read ${name}=FILE`);
    }
    return { name, mtu, pcap: files };
  });
}
