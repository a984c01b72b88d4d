/** Stamps each packet with its position in its flow, using a plain Map. See traffic.ts. */
import type { Stage } from '../../include/evpipe_stage.d.ts';

export default {
  counters: ['worker0', 'worker1', 'worker2'],
  startWorker: (_, worker) => ({ worker, seen: new Map() }),
  process({ worker, seen }, burst) {
    for (const packet of burst) {
      const flow = packet.getUint8(packet.length - 18);
      const before = seen.get(flow) ?? 0;
      packet.buffers()[0].set([before & 255, before >> 8], packet.length - 4);
      seen.set(flow, before + 1);
      burst.count(`worker${worker}`);
    }
  },
} satisfies Stage<object, object, { worker: number; seen: Map<number, number> }>;
