/**
 * Replaces any outer VLAN tag with tags 7 and 8, and sends UDP and TCP different ways. With `merge`, every packet gets
 * the same source address.
 */
import type { Stage } from '../../include/evpipe_stage.d.ts';

export default {
  settings: { merge: false },
  ways: ['tcp', 'udp'],
  process({ merge }, burst) {
    for (const packet of burst) {
      const addresses = packet.buffers()[0].slice(0, 12);
      if ([packet.length, -1, 0.5].some((bytes) => packet.strip(bytes))) throw new Error('strip accepted a bad length');
      if ([1000, -1, 0.5].some((bytes) => packet.prepend(bytes))) throw new Error('prepend accepted a bad length');
      const { ipVersion } = packet;
      packet.prepend(14);
      packet.setUint16(12, 0x0806);
      packet.findHeaders();
      const asArp = packet.ipVersion;
      packet.strip(14);
      packet.findHeaders();
      if (asArp !== 0 || packet.ipVersion !== ipVersion) throw new Error('the headers are stale');

      packet.strip([0x8100, 0x88a8].includes(packet.getUint16(12)) ? 4 : 0);
      packet.prepend(8);
      packet.buffers()[0].set([...addresses, 0x81, 0, 0, 7, 0x81, 0, 0, 8]);

      const bytes = packet.buffers().reduce((sum, { length }) => sum + length, 0);
      if (bytes !== packet.frameLength || packet.getUint8(packet.network) >> 4 !== packet.ipVersion)
        throw new Error('the lengths or offsets are stale');
      if (merge) packet.setUint32(packet.network + 12, 0x01010101);
      packet.send(packet.protocol === 17 ? 'udp' : 'tcp');
    }
  },
} satisfies Stage<{ merge: boolean }>;
