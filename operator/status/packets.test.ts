import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PacketAccumulator } from './packets.ts';
import { SEED } from '../../test/support/soak.ts';

const packets = (count: number) => ({ received: count, transmitted: count, dropped: 0 });
const sources = (counts: Record<string, number>) =>
  new Map(Object.entries(counts).map(([key, count]) => [key, packets(count)]));

test('an agent that is slow to answer after an operator restart is not counted twice', () => {
  const accumulator = new PacketAccumulator({ packets: packets(30) });
  expect(accumulator.update(sources({ quick: 11 }), false)).toEqual({ packets: packets(30) });
  expect(accumulator.update(sources({ quick: 11, slow: 22 }), true)).toEqual({ packets: packets(33) });
});

test('a counter that starts over under its old key is added, not lost', () => {
  const accumulator = new PacketAccumulator();
  accumulator.update(sources({ agent: 50 }), true);
  expect(accumulator.update(sources({ agent: 2 }), true).packets).toEqual(packets(52));
});

test('the total is exact through any restarts of agents and operators that do not overlap', () => {
  const step = fc.record({
    node: fc.nat(2),
    moved: fc.nat(1000),
    restarts: fc.constantFrom('nothing', 'agent', 'operator'),
  });
  fc.assert(
    fc.property(fc.array(step), (steps) => {
      const agents = [0, 1, 2].map((node) => ({ instance: `first ${node}`, count: 0 }));
      let [accumulator, status, expected] = [new PacketAccumulator(), {}, 0];
      for (const [index, { node, moved, restarts }] of steps.entries()) {
        if (restarts === 'agent') agents[node] = { instance: `later ${index}`, count: 0 };
        if (restarts === 'operator') accumulator = new PacketAccumulator(status);
        agents[node].count += moved;
        expected += moved;
        status = accumulator.update(new Map(agents.map(({ instance, count }) => [instance, packets(count)])), true);
        expect(status.packets).toEqual(packets(expected));
      }
    }),
    { seed: SEED },
  );
});
