import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { readinessOf, type StoredDevice, type StoredPipeline } from '../model/resources.ts';
import { SEVERITIES, type Reason } from '../model/problems.ts';
import type { WorkQueue } from './work-queue.ts';

/** The state that exists only while this process is the leader. */
export interface LeaderState {
  queue: WorkQueue;
  devices: StoredDevice[];
  pipelines: StoredPipeline[];
}

type Sample = [labels: Record<string, string>, value: number];

/**
 * These default gauges of prom-client are named like counters, which promtool rejects. Each is only the sum of another
 * gauge.
 */
const MISNAMED = ['handles', 'requests', 'resources'].map((what) => `nodejs_active_${what}_total`);

function readinessLabels({ status }: StoredDevice | StoredPipeline): { state: string; reason: string } {
  const ready = readinessOf(status);
  if (!ready) return { state: 'progress', reason: 'Unseen' };
  // A reason that another release wrote may be unknown to this one.
  const severity = ready.reason in SEVERITIES ? SEVERITIES[ready.reason as Reason] : 'fault';
  return { state: ready.status === 'True' ? 'ready' : severity, reason: ready.reason };
}

function deviceLabels({ metadata }: StoredDevice): Record<string, string> {
  return { namespace: metadata.namespace, device: metadata.name };
}

const GAUGES: { name: string; help: string; labelNames?: string[]; read: (leader?: LeaderState) => Sample[] }[] = [
  {
    name: 'leader',
    help: '1 while this process is the leader, and otherwise 0.',
    read: (leader) => [[{}, leader ? 1 : 0]],
  },
  {
    name: 'queue_depth',
    help: 'EventDevices that are waiting in the work queue.',
    read: (leader) => [[{}, leader?.queue.depth ?? 0]],
  },
  {
    name: 'queue_failing',
    help: 'EventDevices whose last reconcile failed.',
    read: (leader) => [[{}, leader?.queue.failing ?? 0]],
  },
  {
    name: 'longest_running_reconcile_seconds',
    help: 'How long the oldest unfinished reconcile has been running.',
    read: (leader) => [[{}, (leader?.queue.longestRunningMs ?? 0) / 1000]],
  },
  {
    name: 'device_status',
    help: "1 for each EventDevice, with its Ready condition's reason and that reason's severity.",
    labelNames: ['namespace', 'device', 'state', 'reason'],
    read: (leader) => leader?.devices.map((each) => [{ ...deviceLabels(each), ...readinessLabels(each) }, 1]) ?? [],
  },
  {
    name: 'device_nodes',
    help: "The EventDevice's nodes that are desired, ready and programmed.",
    labelNames: ['namespace', 'device', 'state'],
    read: (leader) =>
      leader?.devices.flatMap((each) =>
        Object.entries(each.status?.nodes ?? {}).map(([state, nodes]): Sample => [
          { ...deviceLabels(each), state },
          nodes,
        ]),
      ) ?? [],
  },
  {
    name: 'pipeline_status',
    help: "1 for each Pipeline, with its Ready condition's reason and that reason's severity.",
    labelNames: ['namespace', 'device', 'pipeline', 'state', 'reason'],
    read: (leader) =>
      leader?.pipelines.map((each) => {
        const { namespace, name } = each.metadata;
        return [{ namespace, device: each.spec.device, pipeline: name, ...readinessLabels(each) }, 1];
      }) ?? [],
  },
];

export class OperatorMetrics {
  readonly registry = new Registry();
  readonly reconciles = this.#counter('reconciles', 'Reconciles of an EventDevice and its Pipelines.', 'result');
  readonly writes = this.#counter('writes', 'Write requests to the API server.', 'kind');
  readonly watchFailures = this.#counter('watch_failures', 'Lists and watches that failed.', 'kind');
  readonly agentPolls = this.#counter('agent_polls', "Requests for an agent's status.", 'result');
  readonly reconcileSeconds = this.#histogram('reconcile_duration', 'How long a reconcile took.');
  readonly queueWaitSeconds = this.#histogram('queue_wait', 'How long an EventDevice waited in the work queue.');

  /**
   * Gauges are computed at each scrape, so a deleted resource's series disappear and a standby reports no resources.
   */
  constructor(leaderState: () => LeaderState | undefined) {
    collectDefaultMetrics({ register: this.registry });
    for (const name of MISNAMED) this.registry.removeSingleMetric(name);
    for (const { name, read, ...options } of GAUGES) {
      const collect = (): void => {
        gauge.reset();
        for (const [labels, value] of read(leaderState())) gauge.set(labels, value);
      };
      const gauge = new Gauge({ ...options, name: `evpipe_operator_${name}`, registers: [this.registry], collect });
    }
    // Start these series at zero, because rate() misses the first increment of a series that did not exist before.
    for (const result of ['success', 'error']) {
      this.reconciles.inc({ result }, 0);
      this.agentPolls.inc({ result }, 0);
    }
  }

  #counter<Label extends string>(name: string, help: string, label: Label): Counter<Label> {
    return new Counter({
      name: `evpipe_operator_${name}_total`,
      help,
      labelNames: [label],
      registers: [this.registry],
    });
  }

  #histogram(name: string, help: string): Histogram {
    return new Histogram({
      name: `evpipe_operator_${name}_seconds`,
      help,
      buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60],
      registers: [this.registry],
    });
  }
}
