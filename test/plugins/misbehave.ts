/** Fails in the way that a packet's UDP destination port selects. */
import type { Stage } from '../../include/evpipe_stage.d.ts';

export default {
  process(_, burst) {
    for (const packet of burst) {
      const port = packet.getUint16(packet.transport + 2);
      if (port === 1) throw new Error('port 1 is unlucky');
      if (port === 2) packet.setUint8(packet.length, 0);
      if (port === 3) packet.setUint8(-1, 0);
      if (port === 4) for (;;);
      if (port === 5) process.exit(1);
    }
  },
} satisfies Stage;
