/** Decides which workers poll which Rx queues. That depends on the EventDevice alone, so no Pipeline edit moves a queue. */
import type { DevicePlan, RxWorkers } from './plan.ts';

/**
 * Each interface starts at the next worker, so that interfaces with few queues use different workers. Captures all stay
 * on the first worker, so that a replay interleaves them in the same way each time, and so does DPDK's Rx adapter.
 */
export function assignRxWorkers({
  workers,
  tuning,
  interfaces,
  interfaceTraits,
}: Pick<DevicePlan, 'workers' | 'tuning' | 'interfaces' | 'interfaceTraits'>): Record<string, RxWorkers> {
  const assigned: Record<string, RxWorkers> = {};
  let next = 0;
  for (const { name } of interfaces) {
    const { cannotReceive, isOffline, queues } = interfaceTraits[name] ?? {};
    if (cannotReceive !== undefined) continue;
    const count = Math.min(queues?.count ?? 1, workers);
    if (isOffline || tuning.rxAdapter === 'dpdk') {
      assigned[name] = { first: 0, count: 1 };
    } else {
      assigned[name] = { first: next, count };
      next = (next + (count === workers ? 1 : count)) % workers;
    }
  }
  return assigned;
}

/** The workers that may receive from any of these interfaces, in rising order. */
export function receiversOf({ workers, rxWorkers }: DevicePlan, interfaces: string[]): number[] {
  const all = interfaces.flatMap((name) => {
    const { first = 0, count = 0 } = rxWorkers[name] ?? {};
    return Array.from({ length: count }, (_, index) => (first + index) % workers);
  });
  return [...new Set(all)].sort((one, other) => one - other);
}
