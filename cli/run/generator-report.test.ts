import { expect, test } from 'vitest';
import { plain } from '../terminal.ts';
import { generatorBlocks } from './generator-report.ts';

test("shows each of the checker's counts, and latencies in units that suit them", () => {
  const counts = {
    sent: 12_000,
    returned: 11_990,
    inFlight: 0,
    lost: 10,
    duplicates: 3,
    reordered: 2,
    unrecognised: 1,
  };
  const latencyMicroseconds = { p50: 1.84, p90: 240.4, p99: 1500, p999: 20_000, max: 1_250_000 };
  expect(generatorBlocks({ generators: { load: { ...counts, latencyMicroseconds } } }, plain)).toEqual([
    [
      'Generator load',
      '  sent          12,000',
      '  returned      11,990',
      '  lost              10',
      '  duplicates         3',
      '  reordered          2',
      '  unrecognised       1',
      '  latency: median 1.8 µs, 90% 240 µs, 99% 1.5 ms, 99.9% 20.0 ms, longest 1,250 ms',
    ],
  ]);
});
