import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';
import { AF_XDP_FRAME_BYTES, AF_XDP_RX_FRAMES, AF_XDP_TX_FRAMES } from './abi.ts';

/** The memory that the interface shares with the kernel. */
const UMEM_BYTES = (AF_XDP_RX_FRAMES + AF_XDP_TX_FRAMES) * AF_XDP_FRAME_BYTES;

export default {
  traits: ({ device }) => ({
    isLive: true,
    kernelDevice: device,
    pod: { capabilities: ['BPF', 'IPC_LOCK', 'NET_ADMIN', 'NET_RAW'], memoryBytes: UMEM_BYTES, waitsForDevice: true },
  }),
} satisfies InterfaceKind<InterfaceSettings<'afXdp'>>;
