import type { InterfaceSpec } from '../../crds/interfaces.ts';
import type { EventDeviceStatus } from '../../crds/status.ts';
import type { NodeState } from './nodes.ts';
import { clip } from './summary.ts';

/** One entry for each interface, however many nodes there are. A node whose agent does not answer is in no count. */
export function describeLinks(interfaces: InterfaceSpec[], nodes: NodeState[]): EventDeviceStatus['interfaces'] {
  return interfaces.map(({ name }) => {
    const links = nodes.flatMap(({ node, agent }) =>
      Object.entries(agent?.links ?? {}).flatMap(([each, link]) => (each === name ? { node, ...link } : [])),
    );
    const down = links.filter(({ up }) => !up);
    const [first] = down;
    const message = first && clip(`node ${first.node}: ${first.whyDown ?? 'the link is down'}`);
    return { name, up: links.length - down.length, down: down.length, message };
  });
}
