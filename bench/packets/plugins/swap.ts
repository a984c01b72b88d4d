/** Swaps MAC addresses. */
import type { Stage } from '../../../include/evpipe_stage.d.ts';

export default {
  process(_, burst): void {
    for (const packet of burst) {
      const high = packet.getUint32(0);
      const low = packet.getUint16(4);
      packet.setUint32(0, packet.getUint32(6));
      packet.setUint16(4, packet.getUint16(10));
      packet.setUint32(6, high);
      packet.setUint16(10, low);
    }
  },
} satisfies Stage;
