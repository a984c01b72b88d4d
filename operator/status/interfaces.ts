import type { InterfaceSpec } from '../../crds/interfaces.ts';
import type { EventDeviceStatus } from '../../crds/status.ts';
import type { TrafficCheck } from '../../crds/traffic.ts';
import type { NodeState } from './nodes.ts';
import { truncate } from './summary.ts';

function merge<Fields extends Record<string, number>>(
  one: Fields,
  other: Fields,
  operation: (one: number, other: number) => number,
): Fields {
  return Object.fromEntries(
    Object.entries(one).map(([key, value]) => [key, operation(value, other[key] ?? 0)]),
  ) as Fields;
}

/** Sums the counts. Percentiles cannot be summed, so each percentile is taken from the worst node. */
function combine(
  { latencyMicroseconds: one, ...counts }: TrafficCheck,
  { latencyMicroseconds: other, ...more }: TrafficCheck,
): TrafficCheck {
  return {
    ...merge(counts, more, (a, b) => Math.min(a + b, Number.MAX_SAFE_INTEGER)),
    latencyMicroseconds: one && other ? merge(one, other, Math.max) : (one ?? other),
  };
}

export function describeGenerators(interfaces: InterfaceSpec[], nodes: NodeState[]): EventDeviceStatus['generators'] {
  const entries = interfaces.flatMap(({ name }) => {
    const checks = nodes.flatMap(({ agent }) =>
      Object.entries(agent?.report.generators ?? {}).flatMap(([each, check]) => (each === name ? check : [])),
    );
    return checks.length > 0 ? { name, ...checks.reduce(combine) } : [];
  });
  return entries.length > 0 ? entries : undefined;
}

/**
 * Returns one entry for each interface, however many nodes there are. A node whose agent does not respond is not
 * counted.
 */
export function describeLinks(interfaces: InterfaceSpec[], nodes: NodeState[]): EventDeviceStatus['interfaces'] {
  return interfaces.map(({ name }) => {
    const links = nodes.flatMap(({ node, agent }) =>
      Object.entries(agent?.links ?? {}).flatMap(([each, link]) => (each === name ? { node, ...link } : [])),
    );
    const down = links.filter(({ up }) => !up);
    const [first] = down;
    const message = first && truncate(`node ${first.node}: ${first.whyDown ?? 'the link is down'}`);
    return { name, up: links.length - down.length, down: down.length, message };
  });
}
