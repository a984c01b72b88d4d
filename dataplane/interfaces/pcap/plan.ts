import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';

export default {
  traits: ({ read, write, loop }) => ({
    cannotReceive: read === undefined ? 'has no capture to read: set its pcap.read' : undefined,
    cannotTransmit: write === undefined ? 'has no capture to write: set its pcap.write' : undefined,
    isOffline: true,
    isFinite: read !== undefined && !loop,
    loops: loop,
    onDemand: 'a capture',
    files: { read: read === undefined ? [] : [read], write: write === undefined ? [] : [write] },
    // Opening truncates the `write` file. Writers open last, so that a failure of another interface destroys no file.
    openOrder: write === undefined ? 0 : read === undefined ? 2 : 1,
  }),
} satisfies InterfaceKind<InterfaceSettings<'pcap'>>;
