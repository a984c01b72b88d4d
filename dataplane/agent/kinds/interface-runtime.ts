import type { TrafficCheck } from '../../../crds/traffic.ts';
import type { QueuePlan } from '../../plan/interface-traits.ts';

/** Where a pod reads which Multus networks it is on. */
export interface Networks {
  /** The file that holds the pod's network-status annotation. */
  statusFile: string;
  /** The namespace of networks that name none. */
  namespace?: string;
}

/** What the agent tells an interface's run-time half about the interface and where it runs. */
export interface InterfaceContext {
  name: string;
  /** The interface's `mtu`, or 0 if the spec gives none. */
  mtu: number;
  isPod: boolean;
  workers: number;
  /**
   * The planned queues. With `isExact` the spec gave the count, so the kind must fail if it cannot have that many. The
   * other two flags say that the spec gave a ring's size.
   */
  queues: QueuePlan & { isExact: boolean; isRxRingExact: boolean; isTxRingExact: boolean };
  /** What the kind's `findPciAddress` returned. */
  pciAddress?: string;
}

/** Calls the `control` function of the interface's C side, which may write to `data`. Throws if that function fails. */
export type Control = (request: number, data?: Buffer) => number;

/** Compares the packets that come back to an interface with those that it produced. */
export interface TrafficChecker {
  read(): TrafficCheck;
  /** Stops producing packets, and resolves when each one has come back or counts as lost. */
  drain(): Promise<void>;
  /** Called before the interface closes. From then on `read` gives the final counts. */
  finish(): void;
}

/** The run-time half of an interface kind: the default export of `interfaces/KIND/runtime.ts`, which may be left out. */
export interface InterfaceRuntime<Settings> {
  /** Returns the bytes for the kind's C `open` function. Without this, that function gets none. */
  encode?(settings: Settings, context: InterfaceContext): Buffer;
  /** Returns the PCI device that DPDK must probe at its start, or throws. `networks` is absent outside a pod. */
  findPciAddress?(settings: Settings, networks?: Networks): string;
  /** For a kind that checks its own traffic. The checker's counts appear under `generators` in the report. */
  createChecker?(control: Control): TrafficChecker;
}
