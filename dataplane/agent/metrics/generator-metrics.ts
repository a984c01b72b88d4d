import type { TrafficCheck } from '../../../crds/traffic.ts';
import { checkGenerators } from '../runtime/traffic-checks.ts';
import type { Family, Sample } from './family.ts';

const PERCENTILES = { p50: '50', p90: '90', p99: '99', p999: '99.9', max: '100' } as const;

function family(name: string, help: string, read: (check: TrafficCheck) => Sample[], labels: string[] = []): Family {
  return {
    name: `evpipe_generator_${name}`,
    help,
    labels: ['interface', ...labels],
    read: ({ interfaces, plan }) =>
      Object.entries(checkGenerators(interfaces, plan) ?? {}).flatMap(([each, check]) =>
        read(check).map((sample): Sample => [each, ...sample]),
      ),
  };
}

function latencies({ latencyMicroseconds: latency }: TrafficCheck): Sample[] {
  const keys = Object.keys(PERCENTILES) as (keyof typeof PERCENTILES)[];
  return latency ? keys.map((key) => [PERCENTILES[key], latency[key] / 1e6]) : [];
}

export const generatorFamilies: Family[] = [
  family('sent_packets_total', 'Packets that the generator made.', ({ sent }) => [[sent]]),
  family('returned_packets_total', 'Packets that came back to the generator, each counted once.', ({ returned }) => [
    [returned],
  ]),
  family('in_flight_packets', 'Packets that were sent and may still come back.', ({ inFlight }) => [[inFlight]]),
  family('lost_packets', 'Packets that did not come back in time, and have not come back since.', ({ lost }) => [
    [lost],
  ]),
  family('duplicate_packets_total', 'Duplicates of packets that had already come back.', ({ duplicates }) => [
    [duplicates],
  ]),
  family('reordered_packets_total', 'Packets overtaken by a later one of their flow.', ({ reordered }) => [
    [reordered],
  ]),
  family('unrecognised_packets_total', 'Frames that the generator received but did not make.', ({ unrecognised }) => [
    [unrecognised],
  ]),
  family('latency_seconds', 'The round-trip time of the packets that have come back since the start.', latencies, [
    'percentile',
  ]),
];
