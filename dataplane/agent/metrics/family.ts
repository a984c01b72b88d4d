import type { Dataplane } from '../runtime/dataplane.ts';

/** The labels' values, then the sample's. */
export type Sample = [...string[], number];

/** Those whose names end in _total are counters, and the rest gauges. */
export interface Family {
  name: string;
  help: string;
  labels: string[];
  read: (dataplane: Dataplane) => Sample[];
}
