import { describe, expect, test } from 'vitest';
import { firewall, internetRoutes } from '../../bench/packets/rule-sets.ts';
import { apiServerIsMissing } from '../support/tools/api-server.ts';
import { useControlPlane } from './support/control-plane.ts';

const wall = (count: number) => [{ name: 'wall', acl: { rules: firewall(count).rules } }];

function forward(count: number) {
  const nextHops = [{ name: 'gateway', interface: 'a', mac: '02:00:00:00:00:fe' }];
  const routes = internetRoutes(count).prefixes.map((prefix) => ({ prefix, via: 'gateway' }));
  return [{ name: 'forward', route: { nextHops, routes } }];
}

describe.skipIf(apiServerIsMissing())('large specs', () => {
  const plane = useControlPlane();

  test('10,000 rules and 10,000 prefixes reach the nodes, and stay there when more is refused', async () => {
    const { namespace, pipeline } = await plane.running();
    const stages = [wall(10_000), forward(10_000)];
    await pipeline.edit({ stages: stages[0] });
    const router = await namespace.createPipeline('router', { ingress: [{ interface: 'b' }], stages: stages[1] });
    await Promise.all([pipeline.until('Ready'), router.until('Ready')]);

    const more = await namespace.createPipeline('more', { ingress: [{ interface: 'c' }], stages: wall(7000) });
    expect((await more.until('SpecsTooLarge')).Accepted.message).toContain('over 2 MiB of JSON');
    const given = Object.fromEntries((await namespace.specs()).pipelines.map(({ name, spec }) => [name, spec.stages]));
    expect(Object.keys(given).sort()).toEqual(['router', 'web']);
    expect(given.web[0].acl.rules).toEqual(stages[0][0].acl.rules);
    expect(given.router[0].route).toEqual(stages[1][0].route);
  });
});
