import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';
import { AF_PACKET_RING_BYTES } from './abi.ts';

export default {
  traits: ({ device }) => ({
    isLive: true,
    kernelDevice: device,
    pod: { capabilities: ['NET_RAW'], memoryBytes: AF_PACKET_RING_BYTES, waitsForDevice: true },
  }),
} satisfies InterfaceKind<InterfaceSettings<'afPacket'>>;
