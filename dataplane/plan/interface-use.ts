import type { DevicePlan, Refusal } from './plan.ts';
import { refusal } from './refusal.ts';

/** Refuses an interface that the device lacks, or that cannot be used in this direction. */
export function checkInterface(
  device: DevicePlan,
  name: string,
  use: 'read' | 'write',
  path: Refusal['path'],
): Refusal[] {
  const found = device.interfaces.find((candidate) => candidate.name === name);
  if (!found) {
    const names = device.interfaces.map((candidate) => candidate.name).join(', ');
    return [
      refusal('UnknownInterface', path, `EventDevice "${device.name}" has no interface "${name}": use one of ${names}`),
    ];
  }
  if (found.pcap && found.pcap[use] === undefined) {
    return [refusal('InvalidSpec', path, `interface "${name}" has no capture to ${use}: give it pcap.${use}`)];
  }
  if (found.discard && use === 'read') {
    return [refusal('InvalidSpec', path, `interface "${name}" only discards, so no packet comes from it: use another`)];
  }
  return [];
}
