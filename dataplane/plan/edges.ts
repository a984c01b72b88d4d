import type { Hop, Edge } from './plan.ts';

type Branching = Pick<Hop, 'stages' | 'next'>;

export function edgesOut({ stages, next }: Branching): Edge[] {
  return [...stages.flatMap(({ exits }) => exits), ...(next ? [next] : [])];
}

/** The interfaces that packets leave through. Those that only get copies are not among them. */
export function egressInterfaces(hops: Branching[]): string[] {
  return [...new Set(hops.flatMap(edgesOut).flatMap((way) => ('interface' in way ? [way.interface] : [])))];
}
