import { Histogram } from 'prom-client';
import { LATENCY_BOUNDS_SECONDS, type DataplaneStats, type PipelineStats } from '../runtime/stats.ts';

export const LATENCY = {
  name: 'evpipe_pipeline_latency_seconds',
  help: 'From reading a packet to handing it to an interface, for up to 20,000 packets a second of each ingress.',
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

/** prom-client's own takes observations one by one, and the packet path has already put these into buckets. */
export function latencyHistogram(stats: DataplaneStats): Histogram {
  const { name, help } = LATENCY;
  const get = (): Promise<object> => {
    const values = [...stats.pipelines].flatMap(([pipeline, account]) => valuesOf(pipeline, account));
    return Promise.resolve({ name, help, type: 'histogram', values, aggregator: 'sum' });
  };
  return Object.assign(new Histogram({ name, help, registers: [] }), { get, getForPromString: get });
}
