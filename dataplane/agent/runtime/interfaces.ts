import type { InterfaceSpec } from '../../../crds/interfaces.ts';
import { messageOf } from '../../../service/errors.ts';
import * as abi from '../../abi/core.ts';
import type { InterfaceTraits } from '../../plan/interface-traits.ts';
import type { DevicePlan } from '../../plan/plan.ts';
import { DataplaneError } from '../errors.ts';
import { native, type InterfacePointer } from '../ffi/native.ts';
import { interfaceRuntimeOf } from '../kinds/index.ts';
import type { TrafficChecker } from '../kinds/interface-runtime.ts';

interface OpenOptions {
  isPod: boolean;
  /** By interface name. */
  pciAddresses: Map<string, string>;
}

/** An open interface. It stays open from one graph to the next, so frames that arrive in between wait in its ring. */
export class Interface {
  readonly spec: InterfaceSpec;
  readonly traits: InterfaceTraits;
  readonly pointer: InterfacePointer;
  /** Absent unless the kind checks its own traffic. */
  readonly checker: TrafficChecker | undefined;

  constructor(spec: InterfaceSpec, traits: InterfaceTraits, workers: number, { isPod, pciAddresses }: OpenOptions) {
    const { kind, runtime, settings } = interfaceRuntimeOf(spec);
    const { name, mtu = 0 } = spec;
    this.spec = spec;
    this.traits = traits;
    try {
      const queues = {
        count: 1,
        ...traits.queues,
        isExact: spec.queues !== undefined,
        isRxRingExact: spec.rxRingSize !== undefined,
        isTxRingExact: spec.txRingSize !== undefined,
      };
      const context = { name, mtu, isPod, workers, queues, pciAddress: pciAddresses.get(name) };
      const encoded = runtime.encode?.(settings, context) ?? Buffer.alloc(0);
      const [receives, transmits] = [traits.cannotReceive === undefined, traits.cannotTransmit === undefined];
      this.pointer = native().interfaceOpen(kind, encoded, encoded.length, receives, transmits);
    } catch (error) {
      throw new DataplaneError(this.#about(messageOf(error)));
    }
    native().interfaceSetMtu(this.pointer, mtu);
    this.checker = runtime.createChecker?.((request, data) =>
      native().interfaceControl(this.pointer, request, data ?? null, data?.length ?? 0),
    );
  }

  get hasEnded(): boolean {
    return native().interfaceEnded(this.pointer);
  }

  get failure(): string | undefined {
    const failure = native().interfaceFailure(this.pointer);
    return failure === null ? undefined : this.#about(failure);
  }

  get warning(): string | undefined {
    const warning = native().interfaceWarning(this.pointer);
    return warning === null ? undefined : this.#about(warning);
  }

  /** Returns why the link is down, or undefined if it is up. */
  checkLink(): string | undefined {
    return native().interfaceCheckLink(this.pointer) ?? undefined;
  }

  /** Counts the frames that arrived and were never received, by reason. */
  losses(): [string, number][] {
    const counts = new BigUint64Array(abi.loss.members.length);
    native().interfaceLosses(this.pointer, counts);
    return abi.loss.members.map((reason, index) => [reason, Number(counts[index])]);
  }

  close(): void {
    this.checker?.finish();
    native().interfaceClose(this.pointer);
  }

  #about(message: string): string {
    return `interface "${this.spec.name}": ${message}`;
  }
}

/** Opens all of the device's interfaces, or none. The result is in the order of the spec. */
export function openInterfaces(
  { interfaces: specs, interfaceTraits, workers }: DevicePlan,
  options: OpenOptions,
): Map<string, Interface> {
  const order = ({ name }: InterfaceSpec): number => interfaceTraits[name]?.openOrder ?? 0;
  const opened: Interface[] = [];
  try {
    for (const spec of specs.toSorted((one, other) => order(one) - order(other)))
      opened.push(new Interface(spec, interfaceTraits[spec.name] ?? {}, workers, options));
  } catch (error) {
    for (const each of opened) each.close();
    throw error;
  }
  opened.sort((one, other) => specs.indexOf(one.spec) - specs.indexOf(other.spec));
  return new Map(opened.map((each) => [each.spec.name, each]));
}
