import type { Dataplane } from '../runtime/dataplane.ts';

/** The label values, followed by the sample's value. */
export type Sample = [...string[], number];

/** A family whose name ends in _total is a counter, and any other is a gauge. */
export interface Family {
  name: string;
  help: string;
  labels: string[];
  read: (dataplane: Dataplane) => Sample[];
}
