import { readFileSync } from 'node:fs';
import { GenericContainer, type StartedTestContainer } from 'testcontainers';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { eventDevice, pipeline, toYaml } from '../../support/run/evpipe.ts';
import { decodePcap, encodePcap } from '../../support/packets/pcap.ts';
import { sampleFrames } from '../../support/packets/sample-capture.ts';

const IMAGE = 'localhost/evpipe:dev';
const frames = sampleFrames(2000);
let container: StartedTestContainer;

async function output(...command: string[]): Promise<string> {
  const { exitCode, stdout, stderr } = await container.exec(command);
  expect(exitCode, stderr).toBe(0);
  return stdout;
}

/** Runs an example with `evpipe run`, after merging `settings` into its EventDevice. */
async function runExample(file: string, settings: object, ...args: string[]) {
  const [device, example] = parseAllDocuments(readFileSync(`examples/${file}`, 'utf8')).map((each) => each.toJS());
  Object.assign(device.spec, settings);
  const content = [device, example].map((each) => JSON.stringify(each)).join('\n---\n');
  await container.copyContentToContainer([{ content, target: '/tmp/example.yaml', mode: 0o644 }]);
  const report = JSON.parse(await output('evpipe', 'run', '-f', '/tmp/example.yaml', '-o', 'json', ...args));
  return report.pipelines[example.metadata.name];
}

/** The sample's web flows differ in their IP version, addresses or ports, all of which lie in these bytes. */
function byFlow(web: Buffer[]) {
  const flowOf = (frame: Buffer) => (frame[14] >> 4 === 4 ? frame.subarray(26, 38) : frame.subarray(22, 58));
  const inHex = web.map((frame) => ({ flow: flowOf(frame).toString('hex'), frame: frame.toString('hex') }));
  return Object.groupBy(inHex, ({ flow }) => flow);
}

beforeAll(async () => {
  container = await new GenericContainer(IMAGE)
    .withCommand(['sleep', '1800'])
    .withNetworkMode('none')
    .withDroppedCapabilities('ALL')
    .withCopyContentToContainer([{ content: encodePcap(frames), target: '/tmp/sample.pcap', mode: 0o644 }])
    .start();
});

afterAll(() => container?.stop({ timeout: 0 }));

test('the image runs as user 65532 on Debian 13, with DPDK 24.11 and Node 24', async () => {
  expect(await output('id', '-u')).toBe('65532\n');
  expect(await output('cat', '/etc/debian_version')).toMatch(/^13\./);
  expect(await output('dpkg-query', '--show', '--showformat=${Version}', 'librte-eal25')).toMatch(/^24\.11\./);
  expect(await output('node', '--version')).toMatch(/^v24\./);
});

test('the image holds no compiler, headers or development dependencies', async () => {
  const packages = (await output('dpkg-query', '--show', '--showformat=${Package}\n')).split('\n');
  expect(packages.filter((name) => /^(gcc|cpp|clang|binutils|make)(-\d+)?$|-dev$/.test(name))).toEqual([]);

  const modules = (await output('ls', '/opt/evpipe/node_modules')).split('\n');
  expect(modules).toContain('koffi');
  expect(modules.filter((name) => ['typescript', 'vitest', 'eslint', 'node'].includes(name))).toEqual([]);
});

test.each(['evpipe', 'evpipe-operator', 'evpipe-agent'])('%s starts', async (command) => {
  expect(await output(command, '--help')).toContain(`Usage: ${command}`);
});

test('filters can use service and protocol names', async () => {
  const manifests = readFileSync('examples/dns-only.yaml', 'utf8').replace('udp port 53', 'port domain or proto gre');
  expect(manifests).toContain('domain');
  await container.copyContentToContainer([{ content: manifests, target: '/tmp/names.yaml', mode: 0o644 }]);
  const captures = ['--read', 'wan=/tmp/sample.pcap', '--write', 'lan=/tmp/dns.pcap'];
  const report = JSON.parse(await output('evpipe', 'run', '-f', '/tmp/names.yaml', '-o', 'json', ...captures));
  expect(report.pipelines.dns.transmitted).toBe(400);
});

test("the image has the libraries that the stage kinds need, and DPDK's virtual devices", async () => {
  const tunnel = { spi: 256, secretKeyRef: { name: 'tunnel', key: 'key' } };
  const nextHops = [{ name: 'peer', interface: 'null', mac: '02:00:00:00:00:09' }];
  const stages = [
    { classify: { rules: [{ match: 'not (ip or ip6)', next: 'null' }] } },
    { acl: { rules: [{ action: 'allow' }] } },
    { meter: { rate: '1Gpps', per: 'flow' } },
    { flows: {} },
    { decap: {} },
    { mirror: { interface: 'null', oneIn: 2 } },
    { esp: { encrypt: { ...tunnel, source: '192.0.2.1', destination: '192.0.2.2' } } },
    { esp: { decrypt: { associations: [tunnel] } } },
    { route: { nextHops, routes: ['0.0.0.0/0', '::/0'].map((prefix) => ({ prefix, via: 'peer' })) } },
  ].map((stage, index) => ({ name: `s${index}`, ...stage }));
  const interfaces = [
    { name: 'in', pcap: { read: '/tmp/sample.pcap' } },
    { name: 'null', vdev: { args: 'net_null0,no-rx=1' } },
  ];
  const content = toYaml([
    eventDevice({ interfaces, secrets: [{ name: 'tunnel' }] }),
    pipeline('all', { ingress: [{ interface: 'in' }], stages }),
  ]);
  await container.copyContentToContainer([{ content, target: '/tmp/kinds.yaml', mode: 0o644 }]);
  await output('sh', '-c', `mkdir /tmp/tunnel && echo ${'07'.repeat(20)} >/tmp/tunnel/key`);
  const report = JSON.parse(await output('evpipe', 'run', '-f', '/tmp/kinds.yaml', '--secrets', '/tmp', '-o', 'json'));
  const { received, created, transmitted, stages: counts } = report.pipelines.all;
  expect(counts.s8.packets).toBe(counts.s1.packets);
  expect(counts.s8.packets).toBeGreaterThan(1000);
  expect(counts.s6.details.cryptoDriver).toBe('crypto_aesni_gcm');
  expect(transmitted + (counts.s5.counters.full ?? 0)).toBe(received + created);
});

describe.each(['sw', 'dsw', 'distributor'])('driver: %s', (driver) => {
  test('filters and rewrites a capture on two workers, keeping each flow in order', async () => {
    const captures = ['--read', 'wire=/tmp/sample.pcap', '--write', `wire=/tmp/${driver}.pcap`];
    expect(await runExample('web-reflector.yaml', { driver }, ...captures)).toMatchObject({
      received: 2000,
      transmitted: 800,
      dropped: { 'only-web/filtered': 1200 },
    });

    const written = decodePcap(Buffer.from(await output('base64', `/tmp/${driver}.pcap`), 'base64'));
    const expected = frames
      .filter((_, index) => [0, 2, 3, 6].includes(index % 10))
      .map((frame) => Buffer.concat([frame.subarray(6, 12), frame.subarray(0, 6), frame.subarray(12)]));
    expect(byFlow(written.map(({ bytes }) => bytes))).toEqual(byFlow(expected));
  });

  test("drains a generator's endless traffic without loss", async () => {
    const { received, transmitted } = await runExample('self-test.yaml', { driver }, '--duration', '1s');
    expect(received).toBeGreaterThan(0);
    expect(transmitted).toBe(received);
  });
});
