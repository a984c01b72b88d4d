/** Checks an EventDevice's interfaces, and the use that a Pipeline makes of them. */
import type { InterfaceSpec } from '../../crds/interfaces.ts';
import { interfaceKindOf, traitsOf } from './kinds/index.ts';
import type { SettingsError } from './kinds/interface-kind.ts';
import type { DevicePlan, Field, Refusal } from './plan.ts';
import { refusal } from './refusal.ts';

/** Two interfaces on one device would each get its packets, or fail to start. */
function findConflict(spec: InterfaceSpec, earlier: InterfaceSpec): SettingsError | undefined {
  const { kernelDevice } = traitsOf(spec);
  if (kernelDevice !== undefined && kernelDevice === traitsOf(earlier).kernelDevice) {
    const message = `interface "${earlier.name}" already uses ${kernelDevice}: give each interface a device of its own`;
    return { field: ['device'], message };
  }
  const [{ name, kind, settings }, other] = [interfaceKindOf(spec), interfaceKindOf(earlier)];
  return name === other.name
    ? kind.checkAgainst?.(settings, { name: earlier.name, settings: other.settings })
    : undefined;
}

function checkQueues(spec: InterfaceSpec, index: number): Refusal[] {
  const { queues: planned, cannotSizeRings } = traitsOf(spec);
  const settable = { queues: planned?.count, rxRingSize: planned?.rxRingSize, txRingSize: planned?.txRingSize };
  return (['queues', 'rxRingSize', 'txRingSize'] as const).flatMap((field) => {
    const value = spec[field];
    const refuse = (message: string): Refusal => refusal('InvalidSpec', ['interfaces', index, field], message);
    if (value === undefined) return [];
    if (settable[field] === undefined) {
      const { name } = interfaceKindOf(spec);
      if (field === 'queues') return refuse(`${name} always has one queue: remove queues`);
      return refuse(cannotSizeRings ?? `${name} has no ${field}: remove it`);
    }
    const power = 2 ** Math.ceil(Math.log2(value));
    return field === 'queues' || value === power ? [] : refuse(`${value} is not a power of two: use ${power}`);
  });
}

export function checkInterfaces(interfaces: InterfaceSpec[]): Refusal[] {
  return interfaces.flatMap((spec, index) => {
    const { name, kind, settings } = interfaceKindOf(spec);
    const [conflict] = interfaces.slice(0, index).flatMap((earlier) => findConflict(spec, earlier) ?? []);
    const refusals = [conflict, kind.check?.(settings)].flatMap((error) =>
      error ? refusal('InvalidSpec', ['interfaces', index, name, ...error.field], error.message) : [],
    );
    return [...refusals, ...checkQueues(spec, index)];
  });
}

/** Refuses an interface that the device lacks, or that cannot be used in this direction. */
export function checkInterfaceUse(
  device: DevicePlan,
  name: string,
  use: 'receive' | 'transmit',
  path: Field,
): Refusal[] {
  const names = device.interfaces.map((spec) => spec.name);
  if (!names.includes(name)) {
    const message = `EventDevice "${device.name}" has no interface "${name}": use one of ${names.join(', ')}`;
    return [refusal('UnknownInterface', path, message)];
  }
  const why = device.interfaceTraits[name]?.[use === 'receive' ? 'cannotReceive' : 'cannotTransmit'];
  return why === undefined ? [] : [refusal('InvalidSpec', path, `interface "${name}" ${why}`)];
}
