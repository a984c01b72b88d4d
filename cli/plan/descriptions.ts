import { chosen } from '../../crds/fields.ts';
import { interfaceKinds, type InterfaceSpec } from '../../crds/interfaces.ts';
import type { QueuePlan } from '../../dataplane/plan/interface-traits.ts';
import type { StagePlan } from '../../dataplane/plan/plan.ts';
import { counted } from '../../service/plural.ts';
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

/** Describes an interface's queues, such as `2 Rx queues of 2,048 frames, 2 Tx queues`. */
export function describeQueues({ count, txCount = count, rxRingSize, txRingSize }: QueuePlan): string {
  const describe = (queues: number, noun: string, ringSize?: number): string =>
    counted(queues, noun) + (ringSize === undefined ? '' : ` of ${counted(ringSize, 'frame')}`);
  return `${describe(count, 'Rx queue', rxRingSize)}, ${describe(txCount, 'Tx queue', txRingSize)}`;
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
