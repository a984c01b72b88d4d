import { test } from 'vitest';
import { schedulers } from '../../support/run/live-dataplane.ts';
import { expectMovingFlowsKeepOrder } from '../../support/run/moving-flows.ts';
import { sizeForRun } from '../../support/soak.ts';

const cases = [
  { driver: 'sw', soak: { packets: 1e9, changes: 10_000 } },
  { driver: 'dsw', soak: { packets: 1e8, changes: 1000 } },
  { driver: 'distributor in bursts', soak: { packets: 1e7, changes: 300 } },
];

test.each(cases)(
  'flows that move between workers lose no packet and keep their order: $driver',
  async ({ driver, soak }) => {
    await expectMovingFlowsKeepOrder(schedulers[driver], sizeForRun({ ordinary: { packets: 1e5, changes: 12 }, soak }));
  },
);
