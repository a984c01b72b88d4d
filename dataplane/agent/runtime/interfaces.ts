import type { InterfaceSpec } from '../../../crds/interfaces.ts';
import { messageOf } from '../../../service/errors.ts';
import { enums } from '../ffi/abi.ts';
import { DataplaneError } from '../errors.ts';
import { Checker, openGenerator } from './generator.ts';
import { native, type InterfacePointer } from '../ffi/native.ts';

/** Where the interfaces are opened. */
export interface Site {
  /** In a pod a tap outlives the dataplane, so that the programs that use it need not notice a restart. */
  isPod: boolean;
  /** By interface name. */
  pciAddresses: Map<string, string>;
}

function openKind(spec: InterfaceSpec, { isPod, pciAddresses }: Site): InterfacePointer {
  const { pcap, afPacket, afXdp, tap, memif, generator, vdev, mtu = 0 } = spec;
  const pciAddress = pciAddresses.get(spec.name);
  if (pcap) return native().openPcap(pcap.read ?? null, pcap.write ?? null, pcap.loop);
  if (afPacket) return native().openAfPacket(afPacket.device);
  if (afXdp) return native().openAfXdp(afXdp.device);
  if (tap) return native().openTap(tap.device, mtu, isPod);
  if (memif) return native().openMemif(memif.socket, memif.id, memif.role === 'server');
  if (generator) return openGenerator(spec.name, generator);
  if (pciAddress !== undefined) return native().openPci(pciAddress, mtu);
  if (!vdev) return native().openDiscard();
  const [name = '', ...args] = vdev.args.split(',');
  return native().openVdev(name, args.join(), vdev.receiveQueues, mtu);
}

/** An open interface. It stays open from one graph to the next, so what arrives in between waits in it. */
export class Interface {
  readonly spec: InterfaceSpec;
  readonly pointer: InterfacePointer;
  /** Only a generator has one. */
  readonly checker: Checker | undefined;

  constructor(spec: InterfaceSpec, site: Site) {
    this.spec = spec;
    try {
      this.pointer = openKind(spec, site);
    } catch (error) {
      throw new DataplaneError(this.#about(messageOf(error)));
    }
    this.checker = spec.generator && new Checker(this.pointer);
  }

  get isFinite(): boolean {
    const { pcap, generator } = this.spec;
    if (generator) return (generator.packets ?? generator.conversations) !== undefined;
    return pcap?.read !== undefined && !pcap.loop;
  }

  /** Whether frames come to it unasked, and would be stale by the time that a Pipeline read them. */
  get isLive(): boolean {
    const { afPacket, afXdp, tap, memif, pci } = this.spec;
    return (afPacket ?? afXdp ?? tap ?? memif ?? pci) !== undefined;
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

  /** Why the link is down, if it is. */
  checkLink(): string | undefined {
    return native().interfaceCheckLink(this.pointer) ?? undefined;
  }

  /** Frames that arrived and were never read, by reason. */
  losses(): [string, number][] {
    const counts = new BigUint64Array(enums.loss.length);
    native().interfaceLosses(this.pointer, counts);
    return enums.loss.map((reason, index) => [reason, Number(counts[index])]);
  }

  close(): void {
    this.checker?.conclude();
    native().interfaceClose(this.pointer);
  }

  #about(message: string): string {
    return `interface "${this.spec.name}": ${message}`;
  }
}

/** Opens all or none. Those that replace a file come last, so that a failure elsewhere costs no file. */
export function openInterfaces(specs: InterfaceSpec[], site: Site): Map<string, Interface> {
  const risk = ({ pcap }: InterfaceSpec): number => (pcap?.write === undefined ? 0 : pcap.read === undefined ? 2 : 1);
  const opened: Interface[] = [];
  try {
    for (const spec of specs.toSorted((one, other) => risk(one) - risk(other))) opened.push(new Interface(spec, site));
  } catch (error) {
    for (const each of opened) each.close();
    throw error;
  }
  opened.sort((one, other) => specs.indexOf(one.spec) - specs.indexOf(other.spec));
  return new Map(opened.map((each) => [each.spec.name, each]));
}
