import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';
import { planRings } from '../queues.ts';
import { AF_XDP_FRAME_BYTES, AF_XDP_RX_FRAMES, AF_XDP_TX_FRAMES } from './abi.ts';

/** With more queues, each one's share of the Tx frames would be too small for a burst. */
const MAX_AUTOMATIC_QUEUES = 8;

export default {
  traits({ device }, request) {
    const count = request.queues ?? Math.min(request.workers, MAX_AUTOMATIC_QUEUES);
    const rx = planRings(request, count, request.rxRingSize, AF_XDP_RX_FRAMES);
    const tx = planRings(request, count, request.txRingSize, AF_XDP_TX_FRAMES);
    return {
      isLive: true,
      kernelDevice: device,
      queues: { count, rxRingSize: rx.size, txRingSize: tx.size },
      pod: {
        capabilities: ['BPF', 'IPC_LOCK', 'NET_ADMIN', 'NET_RAW'],
        memoryBytes: (rx.totalFrames + tx.totalFrames) * AF_XDP_FRAME_BYTES,
        waitsForDevice: true,
      },
    };
  },
} satisfies InterfaceKind<InterfaceSettings<'afXdp'>>;
