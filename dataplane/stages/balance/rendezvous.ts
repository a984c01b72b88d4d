/** Weighted rendezvous hashing: each target draws a time for each flow id, and the earliest has it. */
import { createHash } from 'node:crypto';

/** FLOW_IDS and NO_TARGET in balance.c. */
const FLOW_IDS = 2 ** 16;
const NO_TARGET = 0xff;

export interface Target {
  interface: string;
  weight: number;
}

/**
 * For each flow id, the index of its target. A target's draws depend on its own name and weight alone, so no flow ever
 * moves between two targets that stay as they are. They are exponential, which makes wins proportional to weights.
 */
export function assignFlows(targets: Target[], isUp: (name: string) => boolean): Buffer {
  const winners = Buffer.alloc(FLOW_IDS, NO_TARGET);
  const earliest = new Float64Array(FLOW_IDS).fill(Infinity);
  // Ties go by name, so that the order of the list does not matter.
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
