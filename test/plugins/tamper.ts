/** Drops, duplicates and reorders the generator's packets, by editing the serial numbers in their marks. */
import type { Stage } from '../../include/evpipe_stage.d.ts';

const SERIAL_AT = 50;

export default {
  dropReasons: ['lost'],
  process(_, burst) {
    for (const packet of burst) {
      const serial = packet.getUint32(SERIAL_AT);
      if (serial % 100 === 50) packet.drop('lost');
      if (serial % 200 === 10 || serial % 250 === 21) packet.setUint32(SERIAL_AT, serial - 1);
      if (serial % 250 === 20) packet.setUint32(SERIAL_AT, serial + 1);
    }
  },
} satisfies Stage;
