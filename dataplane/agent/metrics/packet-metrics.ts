import { native } from '../ffi/native.ts';
import type { Dataplane } from '../runtime/dataplane.ts';
import type { TrafficStats } from '../runtime/stats.ts';
import type { Family, Sample } from './family.ts';

/** A stage may have a counter for each of thousands of rules. */
const MAX_STAGE_COUNTERS = 256;

function samplesOf<Each extends TrafficStats>(byName: Map<string, Each>, read: (counts: Each) => Sample[]): Sample[] {
  return [...byName].flatMap(([name, counts]) => read(counts).map((sample): Sample => [name, ...sample]));
}

/** Different threads' counters are not read at the same instant, so their difference is clamped to the possible range. */
function queueDepths({ stats, plan }: Dataplane): Sample[] {
  return plan.pipelines.flatMap(({ name, hops, window, ingress }) => {
    const counts = stats.pipelines.get(name);
    const backlogs = ingress.reduce((sum, { backlog }) => sum + backlog * plan.device.workers, 0);
    return hops.map(({ queue }, index): Sample => {
      const hop = String(index);
      const waiting = counts ? counts.enqueued.of(hop).value - counts.dequeued.of(hop).value : 0;
      return [name, String(queue), Math.max(0, Math.min(waiting, index === 0 ? window + backlogs : window))];
    });
  });
}

export const packetFamilies: Family[] = [
  {
    name: 'evpipe_pipeline_received_packets_total',
    help: 'Packets that the Pipeline took from its interfaces.',
    labels: ['pipeline'],
    read: ({ stats }) => samplesOf(stats.pipelines, ({ received }) => [[received.value]]),
  },
  {
    name: 'evpipe_pipeline_received_bytes_total',
    help: 'Bytes that the Pipeline took from its interfaces.',
    labels: ['pipeline'],
    read: ({ stats }) => samplesOf(stats.pipelines, ({ receivedBytes }) => [[receivedBytes.value]]),
  },
  {
    name: 'evpipe_pipeline_created_packets_total',
    help: "Packets that the Pipeline's stages made, such as a mirror's copies.",
    labels: ['pipeline'],
    read: ({ stats }) => samplesOf(stats.pipelines, ({ created }) => [[created.value]]),
  },
  {
    name: 'evpipe_pipeline_consumed_packets_total',
    help: "Packets that the Pipeline's stages ended on purpose, such as requests that they answered.",
    labels: ['pipeline'],
    read: ({ stats }) => samplesOf(stats.pipelines, ({ consumed }) => [[consumed.value]]),
  },
  {
    name: 'evpipe_pipeline_transmitted_packets_total',
    help: 'Packets that left the Pipeline through an interface.',
    labels: ['pipeline'],
    read: ({ stats }) => samplesOf(stats.pipelines, ({ transmitted }) => [[transmitted.value]]),
  },
  {
    name: 'evpipe_pipeline_transmitted_bytes_total',
    help: 'Bytes that left the Pipeline through an interface.',
    labels: ['pipeline'],
    read: ({ stats }) => samplesOf(stats.pipelines, ({ transmittedBytes }) => [[transmittedBytes.value]]),
  },
  {
    name: 'evpipe_pipeline_dropped_packets_total',
    help: 'Packets that the Pipeline dropped, at a stage or at its ingress or egress.',
    labels: ['pipeline', 'stage', 'reason'],
    read: ({ stats }) =>
      samplesOf(stats.pipelines, ({ dropped }) => dropped.all().map(([key, count]) => [...key.split('/'), count])),
  },
  {
    name: 'evpipe_queue_depth_packets',
    help: "Packets that wait in the scheduler's queue, as `evpipe plan` numbers them. A Pipeline's first queue includes its backlogs.",
    labels: ['pipeline', 'queue'],
    read: queueDepths,
  },
  {
    name: 'evpipe_stage_packets_total',
    help: 'Packets that entered the stage.',
    labels: ['pipeline', 'stage'],
    read: ({ stats }) => samplesOf(stats.pipelines, ({ stages }) => stages.all()),
  },
  {
    name: 'evpipe_stage_bytes_total',
    help: 'Bytes that entered the stage.',
    labels: ['pipeline', 'stage'],
    read: ({ stats }) => samplesOf(stats.pipelines, ({ stageBytes }) => stageBytes.all()),
  },
  {
    name: 'evpipe_stage_busy_seconds_total',
    help: 'The time that workers or script threads spent in the stage.',
    labels: ['pipeline', 'stage'],
    read: ({ stats }) =>
      samplesOf(stats.pipelines, ({ stageCycles }) =>
        stageCycles.all().map(([stage, cycles]) => [stage, cycles / native().cyclesPerSecond()]),
      ),
  },
  {
    name: 'evpipe_stage_held_packets',
    help: 'Packets that the stage holds. A stage that has never held one has no series.',
    labels: ['pipeline', 'stage'],
    read: ({ stats }) =>
      samplesOf(stats.pipelines, ({ held, released }) =>
        held
          .all()
          .flatMap(([stage, count]) => (count > 0 ? [[stage, Math.max(0, count - released.of(stage).value)]] : [])),
      ),
  },
  {
    name: 'evpipe_stage_failed_holds_total',
    help: 'Packets that the stage could not hold, because its budget was used up. A stage with none has no series.',
    labels: ['pipeline', 'stage'],
    read: ({ stats }) =>
      samplesOf(stats.pipelines, ({ failedHolds }) => failedHolds.all().filter(([, count]) => count > 0)),
  },
  {
    name: 'evpipe_stage_events_total',
    help: `The stage's own counters, such as hits by rule: the first ${MAX_STAGE_COUNTERS} of each stage.`,
    labels: ['pipeline', 'stage', 'name'],
    read: ({ stats }) =>
      samplesOf(stats.pipelines, ({ stageCounters }) =>
        [...stageCounters].flatMap(([stage, totals]) =>
          totals
            .all()
            .slice(0, MAX_STAGE_COUNTERS)
            .map((sample): Sample => [stage, ...sample]),
        ),
      ),
  },
  {
    name: 'evpipe_interface_received_packets_total',
    help: 'Packets that arrived at the interface.',
    labels: ['interface'],
    read: ({ stats }) => samplesOf(stats.interfaces, ({ received }) => [[received.value]]),
  },
  {
    name: 'evpipe_interface_received_bytes_total',
    help: 'Bytes that were read from the interface.',
    labels: ['interface'],
    read: ({ stats }) => samplesOf(stats.interfaces, ({ receivedBytes }) => [[receivedBytes.value]]),
  },
  {
    name: 'evpipe_interface_transmitted_packets_total',
    help: 'Packets that the interface sent.',
    labels: ['interface'],
    read: ({ stats }) => samplesOf(stats.interfaces, ({ transmitted }) => [[transmitted.value]]),
  },
  {
    name: 'evpipe_interface_transmitted_bytes_total',
    help: 'Bytes that the interface sent.',
    labels: ['interface'],
    read: ({ stats }) => samplesOf(stats.interfaces, ({ transmittedBytes }) => [[transmittedBytes.value]]),
  },
  {
    name: 'evpipe_interface_dropped_packets_total',
    help: 'Packets that arrived at the interface and reached no Pipeline.',
    labels: ['interface', 'reason'],
    read: ({ stats }) => samplesOf(stats.interfaces, ({ dropped }) => dropped.all()),
  },
  {
    name: 'evpipe_interface_allocation_failures_total',
    help: 'How often the interface found no free mbuf for a frame. The frame waits in its ring, or counts as missed.',
    labels: ['interface'],
    read: ({ stats }) => samplesOf(stats.interfaces, ({ allocationFailures }) => [[allocationFailures]]),
  },
  {
    name: 'evpipe_interface_egress_dropped_packets_total',
    help: "Packets that the interface could not send. They are among the Pipelines' drops too.",
    labels: ['interface', 'reason'],
    read: ({ stats }) => samplesOf(stats.interfaces, ({ egressDropped }) => egressDropped.all()),
  },
];
