import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';
import { planRings } from '../queues.ts';
import { AF_PACKET_SLOT_BYTES, AF_PACKET_SLOTS } from './abi.ts';

/** With more queues, each one's share of the slots would be too small for a burst. */
const MAX_AUTOMATIC_QUEUES = 16;

export default {
  traits({ device }, request) {
    const count = request.queues ?? Math.min(request.workers, MAX_AUTOMATIC_QUEUES);
    const rx = planRings(request, count, request.rxRingSize, AF_PACKET_SLOTS);
    return {
      isLive: true,
      kernelDevice: device,
      // A Tx socket has no ring, so it costs no memory to give every worker one.
      queues: { count, txCount: request.queues ?? request.workers, rxRingSize: rx.size },
      pod: { capabilities: ['NET_RAW'], memoryBytes: rx.totalFrames * AF_PACKET_SLOT_BYTES, waitsForDevice: true },
    };
  },
} satisfies InterfaceKind<InterfaceSettings<'afPacket'>>;
