/** Weighted rendezvous hashing: each target draws a time for each flow id, and the earliest time wins. */
import { createHash } from 'node:crypto';
import { FLOW_IDS, NO_TARGET } from './abi.ts';

export interface Target {
  interface: string;
  weight: number;
}

/**
 * Returns the index of each flow id's target. A target's draws depend only on its own name and weight, so no flow ever
 * moves between two unchanged targets. The draws are exponential, which makes wins proportional to weights.
 */
export function assignFlows(targets: Target[], isUp: (name: string) => boolean): Buffer {
  const winners = Buffer.alloc(FLOW_IDS, NO_TARGET);
  const earliest = new Float64Array(FLOW_IDS).fill(Infinity);
  // Names break ties, so that the order of the list does not matter.
  const byName = [...targets.entries()].sort(([, one], [, other]) => (one.interface < other.interface ? -1 : 1));
  for (const [index, { interface: name, weight }] of byName.filter(([, target]) => isUp(target.interface))) {
    const draws = createHash('shake128', { outputLength: 4 * FLOW_IDS })
      .update(name)
      .digest();
    for (let id = 0; id < FLOW_IDS; id++) {
      const time = -Math.log((draws.readUInt32LE(4 * id) + 1) / 2 ** 32) / weight;
      if (time >= (earliest[id] ?? 0)) continue;
      earliest[id] = time;
      winners[id] = index;
    }
  }
  return winners;
}
