import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';

export default {
  traits: ({ read, write, loop }) => ({
    cannotReceive: read === undefined ? 'has no capture to read: give it pcap.read' : undefined,
    cannotTransmit: write === undefined ? 'has no capture to write: give it pcap.write' : undefined,
    isOffline: true,
    isFinite: read !== undefined && !loop,
    loops: loop,
    onDemand: 'a capture',
    files: { read: read === undefined ? [] : [read], write: write === undefined ? [] : [write] },
    // Opening replaces the written file. That happens last, so that another interface's failure destroys no file.
    openOrder: write === undefined ? 0 : read === undefined ? 2 : 1,
  }),
} satisfies InterfaceKind<InterfaceSettings<'pcap'>>;
