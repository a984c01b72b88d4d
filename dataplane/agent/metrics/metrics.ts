import { Counter, Gauge, Registry } from 'prom-client';
import type { Dataplane } from '../runtime/dataplane.ts';
import { generatorFamilies } from './generator-metrics.ts';
import { readInterfaceStatistics, readSchedulerStatistics } from '../runtime/dpdk-info.ts';
import { latencyHistogram } from './latency-histogram.ts';
import type { Family, Sample } from './family.ts';
import { native } from '../ffi/native.ts';
import { packetFamilies } from './packet-metrics.ts';
import { throttledSeconds } from '../host/throttling.ts';

export const families: Family[] = [
  ...packetFamilies,
  {
    name: 'evpipe_interface_up',
    help: '1 while the link is up or the peer is connected, and otherwise 0.',
    labels: ['interface'],
    read: ({ links }) => [...links.states].map(([name, { up }]) => [name, Number(up)]),
  },
  {
    name: 'evpipe_interface_driver_total',
    help: "The counters of a DPDK device's driver, under DPDK's names.",
    labels: ['interface', 'name'],
    read: ({ interfaces, isRunning }) =>
      [...(isRunning ? interfaces : [])].flatMap(([name, each]) =>
        readInterfaceStatistics(each).map((sample): Sample => [name, ...sample]),
      ),
  },
  ...generatorFamilies,
  {
    name: 'evpipe_worker_packets_total',
    help: 'Packets that the worker ran stages on, once for each hop.',
    labels: ['worker'],
    read: ({ stats }) => stats.workers.map(({ packets }, worker) => [String(worker), packets]),
  },
  {
    name: 'evpipe_worker_busy_seconds_total',
    help: 'The time that the worker spent on packets, and not polling or sleeping. The rate of this counter is the load.',
    labels: ['worker'],
    read: ({ stats }) => stats.workers.map(({ busySeconds }, worker) => [String(worker), busySeconds]),
  },
  {
    name: 'evpipe_scheduler_statistic',
    help: "The scheduler's and the Rx adapter's xstats, under DPDK's names. They are reset when its queues change.",
    labels: ['scope', 'id', 'name'],
    read: () => readSchedulerStatistics().map(({ scope, id, name, value }) => [scope, id, name, value]),
  },
  {
    name: 'evpipe_changes_total',
    help: 'Live changes by kind: of settings only, of the graph, or failed.',
    labels: ['kind'],
    read: ({ changes }) => (['settings', 'graph', 'failed'] as const).map((kind) => [kind, changes[kind]]),
  },
  {
    name: 'evpipe_change_pause_seconds_total',
    help: 'The time for which graph changes paused the Pipelines that they changed.',
    labels: [],
    read: ({ changes }) => [[changes.pausedSeconds]],
  },
  {
    name: 'evpipe_packet_buffers',
    help: 'The size of the mbuf pool.',
    labels: [],
    read: ({ plan }) => [[plan.device.memory.packetBuffers]],
  },
  {
    name: 'evpipe_packet_buffers_in_use',
    help: "The mbufs that hold a packet or wait in a device's ring.",
    labels: [],
    read: () => [[native().buffersInUse()]],
  },
  {
    name: 'evpipe_dpdk_memory_bytes',
    help: 'The memory that DPDK holds, in huge or ordinary pages.',
    labels: ['pages'],
    read: ({ plan, usesHugepages }) => [[usesHugepages ? 'huge' : 'ordinary', plan.device.memory.bytes]],
  },
  {
    name: 'evpipe_dpdk_heap_in_use_bytes',
    help: "The part of DPDK's memory that is allocated, including the mbuf pool.",
    labels: [],
    read: () => [[native().heapInUse()]],
  },
  {
    name: 'evpipe_table_memory_bytes',
    help: "The EventDevice's tableMemory.",
    labels: [],
    read: ({ plan }) => [[plan.device.memory.tableBytes]],
  },
  {
    name: 'evpipe_table_memory_in_use_bytes',
    help: "The part of the EventDevice's tableMemory that stages' tables use.",
    labels: [],
    read: () => [[native().tablesInUse()]],
  },
  {
    name: 'evpipe_cpu_throttled_seconds_total',
    help: "The time for which the container's CPU limit throttled its threads.",
    labels: [],
    read: () => [[throttledSeconds() ?? 0]],
  },
  // prom-client's default metrics include these two, but would wake the agent every 10 ms to time its event loop.
  {
    name: 'process_cpu_seconds_total',
    help: 'CPU time of the agent and the workers.',
    labels: [],
    read: () => [[(process.cpuUsage().user + process.cpuUsage().system) / 1e6]],
  },
  {
    name: 'process_resident_memory_bytes',
    help: 'Resident memory, without hugepages.',
    labels: [],
    read: () => [[process.memoryUsage.rss()]],
  },
];

/** The values are read at each scrape, so a deleted Pipeline's series disappear. */
export function createRegistry(dataplane: Dataplane): Registry {
  const registry = new Registry();
  for (const { name, help, labels, read } of families) {
    const options = { name, help, labelNames: labels, registers: [registry] };
    const collect = (): void => {
      metric.reset();
      for (const sample of read(dataplane)) {
        metric.inc(Object.fromEntries(labels.map((label, at) => [label, sample[at]])), Number(sample.at(-1)));
      }
    };
    const metric: Counter | Gauge = new (name.endsWith('_total') ? Counter : Gauge)({ ...options, collect });
  }
  registry.registerMetric(latencyHistogram(dataplane.stats));
  return registry;
}
