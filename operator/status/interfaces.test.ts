import { expect, test } from 'vitest';
import { describeGenerators } from './interfaces.ts';

const counts = (times: number) => ({
  sent: 10 * times,
  returned: 7 * times,
  inFlight: times,
  lost: 2 * times,
  duplicates: 3 * times,
  reordered: 4 * times,
  unrecognised: 5 * times,
});
const node = (latencyMicroseconds?: object) => ({
  agent: { report: { generators: { load: { ...counts(1), latencyMicroseconds } } } },
});

test("adds up the nodes' counts, and takes the worst of each percentile", () => {
  const nodes = [node(), node({ p50: 1, max: 90 }), {}, node({ p50: 2.5, max: 8 })];
  expect(describeGenerators([{ name: 'wan' }, { name: 'load' }], nodes)).toEqual([
    { name: 'load', ...counts(3), latencyMicroseconds: { p50: 2.5, max: 90 } },
  ]);
  expect(describeGenerators([{ name: 'wan' }], nodes)).toBeUndefined();
});
