import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { firewall, internetRoutes, seededRandom } from '../../../bench/packets/rule-sets.ts';
import { ACCEPTED_SPECS_KEY } from '../../../model/accepted-specs.ts';
import { MiB } from '../../../crds/units.ts';
import { checkDevice } from '../../../model/admission/device.ts';
import { admitPipelines } from '../../../model/admission/pipelines.ts';
import { specsConfigMap } from '../../../operator/workload/objects.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { framePipe, startDataplane, total } from '../../support/run/live-dataplane.ts';
import { writePcap } from '../../support/packets/pcap.ts';
import { startPodAgent } from '../../support/run/pod-agent.ts';
import { SEED } from '../../support/soak.ts';

const { rules, flows } = firewall(10_000);
const through = (...stages: object[]) => ({
  p: { ingress: [{ interface: 'in' }], stages, egress: { interface: 'out' } },
});
const deviceReading = (pcap: object, tableMemory?: string) => ({
  tableMemory,
  interfaces: [
    { name: 'in', pcap },
    { name: 'out', discard: {} },
  ],
});

function routing(prefixes: string[]) {
  const nextHops = [{ name: 'gateway', interface: 'out', mac: '02:00:00:00:00:fe' }];
  return {
    name: 'fwd',
    route: { nextHops, routes: ['0.0.0.0/0', ...prefixes].map((prefix) => ({ prefix, via: 'gateway' })) },
  };
}

/** Admits and stores the Pipeline as the operator does, and runs it in a pod's agent with the default tableMemory. */
async function throughPod(frames: Buffer[], stages: object[]) {
  const folder = scratchFolder();
  const { interfaces } = deviceReading({ read: writePcap(join(folder, 'in.pcap'), frames) });
  const identity = { namespace: 'net', name: 'edge', uid: 'edge', generation: 1 };
  const device = checkDevice(identity, { hugepages: { enabled: false }, interfaces }).value;
  const wanted = { uid: 'p', generation: 1, spec: { device: 'edge', ...through(...stages).p } };
  const { accepted } = admitPipelines(device.plan, [{ name: 'p', wanted }]);
  const stored = specsConfigMap(device, accepted).manifest.data[ACCEPTED_SPECS_KEY];
  expect(JSON.stringify(accepted).length).toBeGreaterThan(MiB);
  expect(stored.length).toBeLessThan(MiB);
  writeFileSync(join(folder, 'specs'), stored);

  const agent = startPodAgent([`--specs=${join(folder, 'specs')}`], { RUNTIME_DIRECTORY: folder });
  const counts = async () => (await agent.status()).report?.pipelines.p;
  await expect
    .poll(() => counts().then(({ transmitted, dropped }) => transmitted + total(dropped)))
    .toBe(frames.length);
  return counts();
}

const toNumber = (address: string) => address.split('.').reduce((sum, byte) => 256 * sum + Number(byte), 0);

function spanOf(prefix = '0.0.0.0/0') {
  const [address, length = '32'] = prefix.split('/');
  const [start, size] = [toNumber(address), 2 ** (32 - Number(length))];
  return (number: number) => number >= start && number < start + size;
}

test('a pod takes 10,000 rules and routes from the operator, and the first match in any table wins', async () => {
  // Each of the last 100 rules gets a broader rule in another table. Half of those come earlier in the list.
  const overlapping = flows.slice(-100).map(({ source }) => ({ action: 'deny', source }));
  const all = [...overlapping.slice(0, 50), ...rules.slice(100), ...overlapping.slice(50)].map((rule, index) => ({
    ...rule,
    name: `r${index}`,
  })) as typeof rules;
  const sample = flows.filter((_, index) => index % 100 === 7 || index >= 9900);
  const stages = [{ name: 'wall', acl: { rules: all } }, routing(internetRoutes(10_000).prefixes)];
  const counts = await throughPod(sample.map(frame), stages);

  const spans = all.map(({ source, destination }) => [spanOf(source), spanOf(destination)]);
  const hits = {};
  for (const flow of sample) {
    const [source, destination] = [flow.source, flow.destination].map(toNumber);
    const { name = 'default' } =
      all.find(
        ({ protocol = flow.protocol, destinationPorts = [flow.destinationPort] }, index) =>
          protocol === flow.protocol &&
          (destinationPorts.includes(flow.destinationPort) ||
            (flow.destinationPort === 8080 && destinationPorts.includes('8000-8999'))) &&
          spans[index][0](source) &&
          spans[index][1](destination),
      ) ?? {};
    hits[name] = (hits[name] ?? 0) + 1;
  }
  expect(Object.keys(hits).length).toBeGreaterThan(190);
  expect(counts.stages.wall.counters).toEqual(hits);
});

test('10,000 rules and routes are swapped with no pause, no loss and little memory', async () => {
  const read = writePcap(join(scratchFolder(), 'flows.pcap'), flows.filter((_, index) => index % 10 === 5).map(frame));
  const random = seededRandom(SEED);
  const range = () => [random(30_000), 30_000 + random(30_000)].join('-');
  const wideRanges = rules.slice(0, 300).map((rule) => ({ ...rule, source: undefined, sourcePorts: [range()] }));
  const allowing = (some: object[]) => ({
    default: 'allow',
    rules: some.map((rule) => ({ ...rule, action: 'allow' })),
  });
  const version = (some: object[], prefixes: string[]) =>
    through({ name: 'wall', acl: allowing(some) }, routing(prefixes));
  const dataplane = await startDataplane(deviceReading({ read, loop: true }, '128Mi'), version([], []));
  const megabytes = (field: string) =>
    (1024 * parseInt(readFileSync(`/proc/${dataplane.pid}/status`, 'utf8').split(`${field}:`)[1])) / MiB;
  writeFileSync(`/proc/${dataplane.pid}/clear_refs`, '5');
  const residentBefore = megabytes('VmRSS');

  const before = await dataplane.report();
  await dataplane.apply(version([...wideRanges, ...rules.slice(300)], internetRoutes(10_000).prefixes));
  const during = await dataplane.report();
  await dataplane.apply(version(rules.slice(0, 10), []));
  await dataplane.stop();

  const { changes, report } = await dataplane.status();
  expect(changes).toEqual({ settings: 2, graph: 0, failed: 0, pausedSeconds: 0 });
  expect(during.pipelines.p.transmitted - before.pipelines.p.transmitted).toBeGreaterThan(100_000);
  expect(report.pipelines.p).toMatchObject({ transmitted: report.pipelines.p.received, dropped: {} });
  // The tables themselves take 50 MiB of this.
  expect(megabytes('VmHWM') - residentBefore).toBeLessThan(200);
});

test('hits follow a rule across edits, and tables that do not fit leave the old ones running', async () => {
  const pipe = framePipe();
  const web = { action: 'allow', source: '192.0.2.0/24', protocol: 'tcp', destinationPorts: [80, '8000-8999'] };
  const dns = { name: 'dns', action: 'allow', destinationPorts: [53] };
  const frames = [{ protocol: 'tcp', destinationPort: 80 } as const, { destinationPort: 53 }, {}].map(frame);
  /** Each such table takes over 32Mi, and the device has room for three. */
  const router = (count: number) => routing(internetRoutes(count).prefixes);
  const version = (some: object[], count = 20, rest = [router(count)]) => ({
    other: { ingress: [{ interface: 'in', match: 'arp' }], stages: [router(count)] },
    ...through({ name: 'wall', acl: { rules: some } }, ...rest),
  });
  const dataplane = await startDataplane(deviceReading({ read: pipe.path }, '100Mi'), version([web, dns]));
  async function expectRound(round: number) {
    pipe.send(frames);
    await expect
      .poll(async () => (await dataplane.report()).pipelines.p)
      .toMatchObject({
        transmitted: 2 * round,
        dropped: { 'wall/denied': round },
        stages: {
          wall: { counters: { 'allow tcp from 192.0.2.0/24 to port 80,8000-8999': round, dns: round, default: round } },
        },
      });
  }
  await expectRound(1);
  const edited = [
    { action: 'deny', protocol: 'gre' },
    { ...dns, protocol: 'udp' },
    { ...web, protocol: 6 },
  ];
  await dataplane.apply(version(edited));
  await expectRound(2);

  // The planner accepts both edits, because it assumes that only one large table is replaced at a time.
  await expect(dataplane.apply(version([], 21))).rejects.toThrow(
    'Pipeline "p", stage "fwd": there is too little table memory for these routes: raise',
  );
  await expectRound(3);
  await expect(dataplane.apply(version(rules, 21, []))).rejects.toThrow(
    'Pipeline "p", stage "wall": there is too little table memory for these rules: raise',
  );
  await expectRound(4);
  // This edit fits only if the failed builds freed all of their memory.
  await dataplane.apply({ ...version(edited), other: version([], 21).other });
  await expectRound(5);
});
