import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test('deploy/evpipe.yaml is what the chart and the CRDs give now', () => {
  const fresh = execFileSync('hack/manifest', { encoding: 'utf8' });
  const isFresh = readFileSync('deploy/evpipe.yaml', 'utf8') === fresh;
  expect(isFresh, 'it is stale: run `hack/manifest >deploy/evpipe.yaml`').toBe(true);
});
