/** Floods a dataplane while edits move its flows between workers, and checks every packet. */
import { expect } from 'vitest';
import { startDataplane } from './live-dataplane.ts';

interface Goal {
  packets: number;
  changes: number;
}

const looped = (name: string, stages: object[]) => ({
  ingress: [{ interface: name }],
  stages,
  egress: { interface: name },
});

/**
 * Light and costly versions take turns, so flows go to the scheduler and come back. Every third edit changes the graph,
 * and with it the scheduler's queues.
 */
function version(change: number) {
  const cycles = change % 2 ? 4000 : 0;
  const more = Math.floor(change / 3) % 2 ? [{ name: 'count', flowKey: 'addresses', flows: {} }] : [];
  return {
    edited: looped('edited', [{ name: 'work', schedule: 'ordered', work: { cycles, jitter: cycles } }, ...more]),
    steady: looped('steady', [{ name: 'swap', rewrite: { swapMacs: true } }]),
  };
}

export async function expectMovingFlowsKeepOrder(device: object, goal: Goal, env?: Record<string, string>) {
  const interfaces = ['edited', 'steady'].map((name) => ({ name, generator: { flows: 200 } }));
  const dataplane = await startDataplane({ workers: 3, ...device, interfaces }, version(0), { env });
  let report = await dataplane.report();
  const moved = () => report.pipelines.edited.transmitted + report.pipelines.steady.transmitted;
  // The third worker has no Rx queue, so it gets packets only from the scheduler.
  for (let change = 1; change <= goal.changes || moved() < goal.packets || report.workers[2].packets === 0; change++) {
    await dataplane.apply(version(change));
    const before = report.pipelines.edited.transmitted;
    do report = await dataplane.report();
    while (report.pipelines.edited.transmitted < before + 1000);
  }
  await dataplane.stop();

  const { generators, pipelines } = await dataplane.report();
  for (const name of ['edited', 'steady']) {
    const { received } = pipelines[name];
    expect(generators[name]).toMatchObject({ sent: received, returned: received, reordered: 0, duplicates: 0 });
  }
  expect((await dataplane.memory()).buffers).toBe(0);
  return dataplane;
}
