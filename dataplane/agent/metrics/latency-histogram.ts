import { Histogram } from 'prom-client';
import { LATENCY_BOUNDS_SECONDS, type DataplaneStats, type PipelineStats } from '../runtime/stats.ts';

export const LATENCY = {
  name: 'evpipe_pipeline_latency_seconds',
  help: 'The time from receiving a packet to transmitting it, sampled at up to 20,000 packets a second for each ingress.',
  labels: ['pipeline'],
};

type Values = Awaited<ReturnType<Histogram['get']>>['values'];

function valuesOf(pipeline: string, { latency }: PipelineStats): Values {
  let count = 0;
  const buckets = latency.buckets.map(({ value }, bucket) => ({
    metricName: `${LATENCY.name}_bucket`,
    labels: { pipeline, le: LATENCY_BOUNDS_SECONDS[bucket] ?? '+Inf' },
    value: (count += value),
  }));
  return [
    ...buckets,
    { metricName: `${LATENCY.name}_sum`, labels: { pipeline }, value: latency.sumNs.value / 1e9 },
    { metricName: `${LATENCY.name}_count`, labels: { pipeline }, value: count },
  ];
}

/** prom-client's Histogram takes single observations, but the packet path has already sorted them into buckets. */
export function latencyHistogram(stats: DataplaneStats): Histogram {
  const { name, help } = LATENCY;
  const get = (): Promise<object> => {
    const values = [...stats.pipelines].flatMap(([pipeline, counts]) => valuesOf(pipeline, counts));
    return Promise.resolve({ name, help, type: 'histogram', values, aggregator: 'sum' });
  };
  return Object.assign(new Histogram({ name, help, registers: [] }), { get, getForPromString: get });
}
