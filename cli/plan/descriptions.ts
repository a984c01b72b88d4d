import { chosen } from '../../crds/fields.ts';
import { interfaceKinds, type InterfaceSpec } from '../../crds/interfaces.ts';
import type { StagePlan } from '../../dataplane/plan/plan.ts';
import { printable } from '../terminal.ts';

/** Describes an interface by its kind and the settings that are set, such as `afPacket device=net1`. */
export function describeInterface(spec: InterfaceSpec): string {
  const { kind, settings } = chosen(interfaceKinds, spec);
  const words = Object.entries<unknown>({ ...settings, mtu: spec.mtu }).flatMap(([key, value]) => {
    if (value === undefined || value === false) return [];
    return value === true ? key : `${key}=${typeof value === 'string' ? value : JSON.stringify(value)}`;
  });
  return printable([kind, ...words].join(' '));
}

export function describeStage({ kind, summary }: StagePlan): string {
  return printable(`${kind}: ${summary}`);
}

/** Formats ascending numbers, and collapses consecutive ones into ranges: `workers 0-3, 6`. */
export function describeNumbered(noun: string, numbers: number[]): string {
  const runs: { first: number; last: number }[] = [];
  for (const number of numbers) {
    const run = runs.at(-1);
    if (run?.last === number - 1) run.last = number;
    else runs.push({ first: number, last: number });
  }
  const listed = runs.map(({ first, last }) => (first === last ? first : `${first}-${last}`)).join(', ');
  return `${noun}${numbers.length === 1 ? '' : 's'} ${listed}`;
}
