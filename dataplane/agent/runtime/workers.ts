import * as abi from '../../abi/core.ts';
import type { StructValue } from '../../abi/declare.ts';
import type { DevicePlan } from '../../plan/plan.ts';
import { native, type GraphPointer } from '../ffi/native.ts';
import type { Interface } from './interfaces.ts';
import { CounterReader, inOrder, lookUp, type DataplaneStats } from './stats.ts';
import { gracePeriod } from './waiting.ts';

/** The threads of the packet path, and the interfaces that they receive from. They last for the life of the process. */
export class Workers {
  /** The names of the interfaces that can receive, by their index in libevpipe. */
  readonly sources: string[] = [];
  readonly #sourceCounters: CounterReader[] = [];
  readonly #stats: DataplaneStats;

  constructor({ rxWorkers }: DevicePlan, interfaces: Map<string, Interface>, stats: DataplaneStats) {
    this.#stats = stats;
    for (const [name, { first, count }] of Object.entries(rxWorkers)) {
      native().sourceAdd(lookUp(interfaces, name).pointer, first, count);
      const { received, receivedBytes, dropped } = lookUp(stats.interfaces, name);
      const totals = inOrder(abi.sourceCounter, {
        received: [received],
        bytes: [receivedBytes],
        unmatched: [dropped.of('unmatched')],
        paused: [dropped.of('paused')],
      });
      this.sources.push(name);
      this.#sourceCounters.push(new CounterReader(totals));
    }
    native().threadsStart();
  }

  /** Resolves when the workers run only these graphs. The `draining` ones get no new packets. */
  async dispatch(receiving: GraphPointer[], draining: GraphPointer[], polled: string[]): Promise<void> {
    const graphs = BigUint64Array.from([...receiving, ...draining]);
    const mask = polled.reduce((bits, name) => bits | (1 << this.sources.indexOf(name)), 0);
    native().dispatch(graphs, graphs.length, receiving.length, mask);
    await gracePeriod();
  }

  stop(): void {
    native().threadsStop();
  }

  /** How many times each worker has been through its loop. */
  turns(): number[] {
    return this.#stats.workers.map((_, worker) => Number(progressOf(worker).turns));
  }

  collect(): void {
    this.#sourceCounters.forEach((reader, index) => reader.collect((values) => native().sourceCounters(index, values)));
    this.#stats.workers = this.#stats.workers.map((_, worker) => {
      const { packets, busy_cycles: cycles } = progressOf(worker);
      return { packets: Number(packets), busySeconds: Number(cycles) / native().cyclesPerSecond() };
    });
    this.#stats.seconds = native().trafficSeconds();
  }
}

function progressOf(worker: number): StructValue<typeof abi.workerProgress> {
  const progress = { packets: 0, turns: 0, busy_cycles: 0 };
  native().workerProgress(worker, progress);
  return progress;
}
