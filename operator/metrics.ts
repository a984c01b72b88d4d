import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { StoredDevice, StoredPipeline } from '../model/resources.ts';
import { SEVERITIES, type Reason } from '../model/problems.ts';
import { readinessOf } from '../model/resources.ts';
import type { WorkQueue } from './work-queue.ts';

/** What only the leader has. */
export interface Leadership {
  queue: WorkQueue;
  devices: StoredDevice[];
  pipelines: StoredPipeline[];
}

type Sample = [labels: Record<string, string>, value: number];

/** Gauges of prom-client's that are named as counters, which promtool refuses. Each is the sum of another gauge. */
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

const GAUGES: { name: string; help: string; labelNames?: string[]; read: (leader?: Leadership) => Sample[] }[] = [
  {
    name: 'leader',
    help: '1 while this process is the one that reconciles.',
    read: (leader) => [[{}, leader ? 1 : 0]],
  },
  {
    name: 'queue_depth',
    help: 'EventDevices that wait for a pass.',
    read: (leader) => [[{}, leader?.queue.depth ?? 0]],
  },
  {
    name: 'queue_failing',
    help: 'EventDevices whose last pass failed.',
    read: (leader) => [[{}, leader?.queue.failing ?? 0]],
  },
  {
    name: 'longest_running_reconcile_seconds',
    help: 'For how long the oldest unfinished pass has run.',
    read: (leader) => [[{}, (leader?.queue.longestPassMs ?? 0) / 1000]],
  },
  {
    name: 'device_status',
    help: "1 for each EventDevice, with its Ready condition's reason and how grave that is.",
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
    help: "1 for each Pipeline, with its Ready condition's reason and how grave that is.",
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
  readonly reconciles = this.#counter('reconciles', 'Passes over an EventDevice and its Pipelines.', 'result');
  readonly writes = this.#counter('writes', 'Requests to change an object.', 'kind');
  readonly watchFailures = this.#counter('watch_failures', 'Lists and watches that failed.', 'kind');
  readonly agentPolls = this.#counter('agent_polls', "Requests for an agent's status.", 'result');
  readonly reconcileSeconds = this.#histogram('reconcile_duration', 'How long a pass took.');
  readonly queueWaitSeconds = this.#histogram('queue_wait', 'How long an EventDevice waited for its pass.');

  /** Gauges are read at each scrape, so a resource's labels go when it does, and a standby reports none. */
  constructor(leadership: () => Leadership | undefined) {
    collectDefaultMetrics({ register: this.registry });
    for (const name of MISNAMED) this.registry.removeSingleMetric(name);
    for (const { name, read, ...options } of GAUGES) {
      const collect = (): void => {
        gauge.reset();
        for (const [labels, value] of read(leadership())) gauge.set(labels, value);
      };
      const gauge = new Gauge({ ...options, name: `evpipe_operator_${name}`, registers: [this.registry], collect });
    }
    // rate() misses the first step of a series that is absent until then.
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
