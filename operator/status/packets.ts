import type { AgentStatus } from '../../model/agent-status.ts';
import type { Packets } from '../../crds/status.ts';

export interface PacketTotals {
  packets?: Packets;
  retiredPackets?: Packets;
}

/** Monotonic counters that start at zero. A key is never reused for another counter. */
export type Sources = Map<string, Packets>;

const NONE: Packets = { received: 0, transmitted: 0, dropped: 0 };

function combine(one: Packets, other: Packets, operation: (one: number, other: number) => number): Packets {
  return {
    received: operation(one.received, other.received),
    transmitted: operation(one.transmitted, other.transmitted),
    dropped: operation(one.dropped, other.dropped),
  };
}

// Clamp the sum to an integer that JSON readers can represent exactly.
const plus = (one: Packets, other: Packets): Packets =>
  combine(one, other, (a, b) => Math.min(Math.floor(a + b), Number.MAX_SAFE_INTEGER));

function packetsOf(counts: { received: number; transmitted: number; dropped: Record<string, number> }): Packets {
  const dropped = Object.values(counts.dropped).reduce((sum, count) => sum + count, 0);
  return { received: counts.received, transmitted: counts.transmitted, dropped };
}

export function pipelineSources(agents: AgentStatus[], name: string, uid: string): Sources {
  const sources: Sources = new Map();
  for (const { instance, pipelines, report } of agents) {
    const counts = pipelines[name]?.uid === uid ? report.pipelines[name] : undefined;
    if (counts) sources.set(instance, packetsOf(counts));
  }
  return sources;
}

/**
 * Each Pipeline's drops are a separate source, because they disappear from the agent's report when the Pipeline is
 * removed.
 */
export function deviceSources(agents: AgentStatus[]): Sources {
  const sources: Sources = new Map();
  for (const { instance, pipelines, report } of agents) {
    sources.set(instance, Object.values(report.interfaces).map(packetsOf).reduce(plus, NONE));
    for (const [name, counts] of Object.entries(report.pipelines)) {
      sources.set(`${instance} ${pipelines[name]?.uid ?? name}`, { ...NONE, dropped: packetsOf(counts).dropped });
    }
  }
  return sources;
}

/** Sums counters that appear and disappear into totals that never decrease. */
export class PacketAccumulator {
  #total: Packets;
  #retired: Packets;
  #sources: Sources = new Map();

  /** Resumes from the totals in a resource's status. */
  constructor({ packets = NONE, retiredPackets = NONE }: PacketTotals = {}) {
    this.#total = packets;
    this.#retired = retiredPackets;
  }

  /** `allHaveAnswered` is false while an agent that may hold counts has not answered yet. */
  update(sources: Sources, allHaveAnswered: boolean): PacketTotals {
    for (const [key, last] of this.#sources) {
      const now = sources.get(key);
      if (!now || now.received < last.received) this.#retired = plus(this.#retired, last);
    }
    this.#sources = sources;

    const live = [...sources.values()].reduce(plus, NONE);
    this.#total = combine(this.#total, plus(this.#retired, live), Math.max);
    // Packets that are in the total but in no live counter were counted by an agent that ended while no operator was
    // running.
    if (allHaveAnswered) this.#retired = combine(this.#total, live, (total, count) => total - count);
    const hasRetired = Object.values(this.#retired).some((count) => count > 0);
    return { packets: this.#total, retiredPackets: hasRetired ? this.#retired : undefined };
  }
}
