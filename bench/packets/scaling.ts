/** Measures what a second worker adds to light work. */
import { numberedFlow, writeFrames } from './captures.ts';
import type { Fixture } from './fixture.ts';
import { ipv4Frame } from './frames.ts';
import { evpipe, measure, swaps, writeManifest, type Figures } from './programs.ts';
import { firewall } from './rule-sets.ts';
import { allowing } from './tables.ts';

const FLOWS = 1024;

/** Returns a port whose Rx queues replay different flows. They are not dealt out as any hash would deal them. */
function portWithQueues(fixture: Fixture, queues: number): object {
  const captures = Array.from({ length: queues }, (_, queue) => {
    const frames = Array.from({ length: FLOWS / queues }, (_, at) => ipv4Frame(numberedFlow(at * queues + queue)));
    return `rx_pcap=${writeFrames(fixture.folder, `queue${queue}`, frames)}`;
  });
  return { name: 'port', vdev: { args: `net_pcap0,${captures.join()},infinite_rx=1`, receiveQueues: queues } };
}

const aclAndRewrite = (): object[] => [
  { name: 'wall', acl: { ...allowing(firewall(100).rules).acl, default: 'allow' } },
  ...swaps(1),
];

/** The rates of one worker on one core, and of two workers on two. */
function scaling(driver: string, queues: number, stages: () => object[]) {
  return async (fixture: Fixture, seconds: number): Promise<Figures> => {
    const interfaces = [portWithQueues(fixture, queues)];
    async function rateOf(workers: number): Promise<number> {
      const manifest = writeManifest(fixture, { stages: stages(), device: { driver, workers, interfaces } });
      return (await measure(fixture, { cpus: workers, command: evpipe('run', '-f', manifest) }, seconds)).rate;
    }
    const [one, two] = [await rateOf(1), await rateOf(2)];
    return { one, two, gain: two / one };
  };
}

export const twoQueuesSw = scaling('sw', 2, aclAndRewrite);
export const twoQueuesDsw = scaling('dsw', 2, aclAndRewrite);
export const oneQueueSw = scaling('sw', 1, aclAndRewrite);
export const oneQueueDsw = scaling('dsw', 1, aclAndRewrite);
export const twoQueuesWithState = scaling('sw', 2, () => [{ name: 'count', flows: {} }]);
