import { isDeepStrictEqual } from 'node:util';
import * as abi from '../../abi/core.ts';
import type { StructValue } from '../../abi/declare.ts';
import type { Hop, Plan } from '../../plan/plan.ts';
import { native } from '../ffi/native.ts';
import type { Graph } from './graph.ts';
import { gracePeriod, waitUntil } from './waiting.ts';

interface Layout {
  queues: StructValue<typeof abi.queue>[];
  ports: StructValue<typeof abi.port>[];
}

function queueOf({ schedule, priority, singleLink, threads }: Hop): Layout['queues'][number] {
  return { schedule: abi.schedule.of(schedule), priority, single_link: singleLink || threads !== undefined };
}

/** The queues of the hops come first, and then those of each stage's second and later script threads. */
function layoutOf({ device, pipelines, ports }: Plan): Layout {
  const hops = pipelines.flatMap((pipeline) => pipeline.hops);
  const spare = hops.flatMap((hop) => Array.from({ length: (hop.threads ?? 1) - 1 }, () => hop));
  return {
    queues: [...hops, ...spare].map(queueOf),
    ports: ports.map(({ port, worker = -1, linkedQueues }) => ({
      worker,
      dequeue_depth: (port === worker ? device.workerPortDepth : undefined) ?? device.tuning.dequeueDepth,
      queue_count: linkedQueues.length,
      queues: linkedQueues,
    })),
  };
}

function setState(state: (typeof abi.schedulerState.members)[number]): void {
  native().schedulerSetState(abi.schedulerState.of(state));
}

/** Gives the graphs their queues and ports in the scheduler. */
export class Scheduler {
  /** Absent while the scheduler is stopped. */
  #layout: Layout | undefined;

  /**
   * The plan's graphs take over from the `drained` ones. The scheduler restarts only if its queues or ports change, or
   * if a running graph gets other ones. Meanwhile packets run to completion, or wait if they need the scheduler.
   */
  async arrange(plan: Plan, graphs: Graph[], drained: Graph[]): Promise<void> {
    const layout = layoutOf(plan);
    const mustRestart = !isDeepStrictEqual(layout, this.#layout) || graphs.some((graph) => graph.wouldMoveIn(plan));
    if (mustRestart) {
      await this.stop([...graphs, ...drained]);
      const { queues, ports } = layout;
      native().schedulerStart(abi.queue.encodeAll(queues), queues.length, abi.port.encodeAll(ports), ports.length);
      this.#layout = layout;
    }
    for (const graph of drained) graph.detach();
    for (const graph of graphs) graph.attach(plan);
    if (mustRestart) setState('open');
  }

  /** Lets the events in the scheduler finish first. `graphs` are all that the workers have. */
  async stop(graphs: Graph[]): Promise<void> {
    if (!this.#layout) return;
    setState('closing');
    await gracePeriod();
    await waitUntil((waitUs) => native().schedulerWaitUntilEmpty(waitUs));
    for (const graph of graphs) graph.detach();
    setState('closed');
    await gracePeriod();
    native().schedulerStop();
    this.#layout = undefined;
  }
}
