import type { InterfaceSpec } from '../../crds/interfaces.ts';
import { messageOf } from '../../service/errors.ts';
import { enums } from './abi.ts';
import { DataplaneError } from './errors.ts';
import { native, type InterfacePointer } from './native.ts';

function openKind({ pcap, afPacket, vdev, mtu }: InterfaceSpec): InterfacePointer {
  if (pcap) return native().openPcap(pcap.read ?? null, pcap.write ?? null, pcap.loop);
  if (afPacket) return native().openAfPacket(afPacket.device);
  if (!vdev) return native().openDiscard();
  const [name = '', ...args] = vdev.args.split(',');
  return native().openVdev(name, args.join(), vdev.receiveQueues, mtu ?? 0);
}

/** An open interface. It stays open from one graph to the next, so what arrives in between waits in it. */
export class Interface {
  readonly spec: InterfaceSpec;
  readonly pointer: InterfacePointer;

  constructor(spec: InterfaceSpec) {
    this.spec = spec;
    try {
      this.pointer = openKind(spec);
    } catch (error) {
      throw new DataplaneError(this.#about(messageOf(error)));
    }
  }

  get isFinite(): boolean {
    return this.spec.pcap?.read !== undefined && !this.spec.pcap.loop;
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

  /** Frames that arrived and were never read, by reason. */
  losses(): [string, number][] {
    const counts = new BigUint64Array(enums.loss.length);
    native().interfaceLosses(this.pointer, counts);
    return enums.loss.map((reason, index) => [reason, Number(counts[index])]);
  }

  close(): void {
    native().interfaceClose(this.pointer);
  }

  #about(message: string): string {
    return `interface "${this.spec.name}": ${message}`;
  }
}

/** Opens all or none. Those that replace a file come last, so that a failure elsewhere costs no file. */
export function openInterfaces(specs: InterfaceSpec[]): Map<string, Interface> {
  const risk = ({ pcap }: InterfaceSpec): number => (pcap?.write === undefined ? 0 : pcap.read === undefined ? 2 : 1);
  const opened: Interface[] = [];
  try {
    for (const spec of specs.toSorted((one, other) => risk(one) - risk(other))) opened.push(new Interface(spec));
  } catch (error) {
    for (const each of opened) each.close();
    throw error;
  }
  opened.sort((one, other) => specs.indexOf(one.spec) - specs.indexOf(other.spec));
  return new Map(opened.map((each) => [each.spec.name, each]));
}
