import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';

export class OperatorMetrics {
  readonly registry = new Registry();
  readonly reconciles = this.#counter('reconciles', 'Passes over an EventDevice and its Pipelines.', 'result');
  readonly writes = this.#counter('writes', 'Requests to change an object.', 'kind');
  readonly watchFailures = this.#counter('watch_failures', 'Lists and watches that failed.', 'kind');
  readonly agentPolls = this.#counter('agent_polls', "Requests for an agent's status.", 'result');
  readonly reconcileSeconds = new Histogram({
    name: 'evpipe_operator_reconcile_duration_seconds',
    help: 'How long a pass took.',
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60],
    registers: [this.registry],
  });

  constructor(read: { isLeader: () => boolean; queueDepth: () => number }) {
    collectDefaultMetrics({ register: this.registry });
    this.#gauge('leader', '1 while this process is the one that reconciles.', () => Number(read.isLeader()));
    this.#gauge('queue_depth', 'EventDevices that wait for a pass.', read.queueDepth);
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

  #gauge(name: string, help: string, read: () => number): void {
    const gauge: Gauge = new Gauge({
      name: `evpipe_operator_${name}`,
      help,
      registers: [],
      collect: () => gauge.set(read()),
    });
    this.registry.registerMetric(gauge);
  }
}
