import { Counter, Gauge, Registry } from 'prom-client';
import type { Dataplane } from './dataplane.ts';
import { readInterfaceStatistics, readSchedulerStatistics } from './insight.ts';
import type { Account } from './ledger.ts';
import { native } from './native.ts';
import { throttledSeconds } from './throttling.ts';

/** The labels' values, then the sample's. */
type Sample = [...string[], number];

/** A stage may have a counter for each of thousands of rules. */
const MOST_STAGE_COUNTERS = 256;

interface Family {
  name: string;
  help: string;
  labels: string[];
  read: (dataplane: Dataplane) => Sample[];
}

function perAccount<Each extends Account>(accounts: Map<string, Each>, read: (account: Each) => Sample[]): Sample[] {
  return [...accounts].flatMap(([name, account]) => read(account).map((sample): Sample => [name, ...sample]));
}

/** Those whose names end in _total are counters, and the rest gauges. */
export const families: Family[] = [
  {
    name: 'evpipe_pipeline_received_packets_total',
    help: 'Packets that the Pipeline took from its interfaces.',
    labels: ['pipeline'],
    read: ({ ledger }) => perAccount(ledger.pipelines, ({ received }) => [[received.value]]),
  },
  {
    name: 'evpipe_pipeline_created_packets_total',
    help: "Packets that the Pipeline's stages made, such as a mirror's copies.",
    labels: ['pipeline'],
    read: ({ ledger }) => perAccount(ledger.pipelines, ({ created }) => [[created.value]]),
  },
  {
    name: 'evpipe_pipeline_transmitted_packets_total',
    help: 'Packets that left the Pipeline through an interface.',
    labels: ['pipeline'],
    read: ({ ledger }) => perAccount(ledger.pipelines, ({ transmitted }) => [[transmitted.value]]),
  },
  {
    name: 'evpipe_pipeline_dropped_packets_total',
    help: 'Packets that the Pipeline dropped, at a stage or at its ingress or egress.',
    labels: ['pipeline', 'stage', 'reason'],
    read: ({ ledger }) =>
      perAccount(ledger.pipelines, ({ dropped }) => dropped.all().map(([key, count]) => [...key.split('/'), count])),
  },
  {
    name: 'evpipe_stage_packets_total',
    help: 'Packets that entered the stage.',
    labels: ['pipeline', 'stage'],
    read: ({ ledger }) => perAccount(ledger.pipelines, ({ stages }) => stages.all()),
  },
  {
    name: 'evpipe_stage_events_total',
    help: `The stage's own counters, such as hits by rule: the first ${MOST_STAGE_COUNTERS} of each stage.`,
    labels: ['pipeline', 'stage', 'name'],
    read: ({ ledger }) =>
      perAccount(ledger.pipelines, ({ stageCounters }) =>
        [...stageCounters].flatMap(([stage, totals]) =>
          totals
            .all()
            .slice(0, MOST_STAGE_COUNTERS)
            .map((sample): Sample => [stage, ...sample]),
        ),
      ),
  },
  {
    name: 'evpipe_interface_received_packets_total',
    help: 'Packets that arrived at the interface.',
    labels: ['interface'],
    read: ({ ledger }) => perAccount(ledger.interfaces, ({ received }) => [[received.value]]),
  },
  {
    name: 'evpipe_interface_transmitted_packets_total',
    help: 'Packets that the interface sent.',
    labels: ['interface'],
    read: ({ ledger }) => perAccount(ledger.interfaces, ({ transmitted }) => [[transmitted.value]]),
  },
  {
    name: 'evpipe_interface_dropped_packets_total',
    help: 'Packets that arrived at the interface and reached no Pipeline.',
    labels: ['interface', 'reason'],
    read: ({ ledger }) => perAccount(ledger.interfaces, ({ dropped }) => dropped.all()),
  },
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
  {
    name: 'evpipe_worker_packets_total',
    help: 'Packets that the worker ran stages on, once for each hop.',
    labels: ['worker'],
    read: ({ ledger }) => ledger.workers.map(({ value }, worker) => [String(worker), value]),
  },
  {
    name: 'evpipe_scheduler_statistic',
    help: "The scheduler's and the Rx adapter's own figures, under DPDK's names. A new graph starts them again.",
    labels: ['scope', 'id', 'name'],
    read: () => readSchedulerStatistics().map(({ scope, id, name, value }) => [scope, id, name, value]),
  },
  {
    name: 'evpipe_changes_total',
    help: 'Live changes: of settings, of the graph, or failed.',
    labels: ['kind'],
    read: ({ changes }) => (['settings', 'graph', 'failed'] as const).map((kind) => [kind, changes[kind]]),
  },
  {
    name: 'evpipe_change_pause_seconds_total',
    help: 'The time for which changes of the graph kept interfaces unread.',
    labels: [],
    read: ({ changes }) => [[changes.pausedSeconds]],
  },
  {
    name: 'evpipe_packet_buffers',
    help: 'Packet buffers in all.',
    labels: [],
    read: ({ plan }) => [[plan.device.memory.packetBuffers]],
  },
  {
    name: 'evpipe_packet_buffers_in_use',
    help: 'Packet buffers that hold a packet, or that a device keeps.',
    labels: [],
    read: () => [[native().buffersInUse()]],
  },
  {
    name: 'evpipe_dpdk_heap_in_use_bytes',
    help: "DPDK's memory that is allocated, packet buffers included.",
    labels: [],
    read: () => [[native().heapInUse()]],
  },
  {
    name: 'evpipe_table_memory_in_use_bytes',
    help: "What stages' tables take of the EventDevice's tableMemory.",
    labels: [],
    read: () => [[native().tablesInUse()]],
  },
  {
    name: 'evpipe_cpu_throttled_seconds_total',
    help: "The time for which the container's CPU limit held its threads back.",
    labels: [],
    read: () => [[throttledSeconds() ?? 0]],
  },
  // prom-client's default metrics have these two, and would wake the agent every 10 ms to time its event loop.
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

/** The values are read at each scrape, so a Pipeline's labels go when it does. */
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
  return registry;
}
