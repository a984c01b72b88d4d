import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import { MiB } from '../../../crds/units.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';

/** The memory that the interface shares with the kernel. */
const RING_BYTES = 8 * MiB;

export default {
  traits: ({ device }) => ({
    isLive: true,
    kernelDevice: device,
    pod: { capabilities: ['NET_RAW'], memoryBytes: RING_BYTES, waitsForDevice: true },
  }),
} satisfies InterfaceKind<InterfaceSettings<'afPacket'>>;
