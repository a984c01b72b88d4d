import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { RELAY } from '../../../cli/capture/channel.ts';
import { API_VERSION } from '../../../crds/fields.ts';
import { CAPTURE_SOCKET, decodeFrames } from '../../../model/capture-protocol.ts';
import { startEvpipe } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { encodePcap, writePcap } from '../../support/packets/pcap.ts';
import { pluginFile } from '../../support/run/plugins.ts';
import { startPodAgent } from '../../support/run/pod-agent.ts';
import { sampleFrames } from '../../support/packets/sample-capture.ts';
import { tcpdumpSelects } from '../../support/packets/tcpdump.ts';

/** An agent with two workers, whose Pipeline web takes packets from `source` through `stages`. */
async function startCapturable(source: object, stages: object[], plugins?: object[]) {
  const folder = scratchFolder();
  const interfaces = [
    { name: 'in', ...source },
    { name: 'out', discard: {} },
  ];
  const spec = { device: 'edge', ingress: [{ interface: 'in' }], stages, egress: { interface: 'out' } };
  const device = {
    name: 'edge',
    generation: 1,
    spec: { workers: 2, hugepages: { enabled: false }, interfaces, plugins },
  };
  const specs = { apiVersion: API_VERSION, device, pipelines: [{ name: 'web', generation: 1, spec }] };
  writeFileSync(join(folder, 'specs.json'), JSON.stringify(specs));
  const agent = startPodAgent([`--specs=${join(folder, 'specs.json')}`], { RUNTIME_DIRECTORY: folder });
  await agent.address();
  const socket = join(folder, CAPTURE_SOCKET);
  return {
    agent,
    folder,
    socket,
    counts: async () => (await agent.status()).report.pipelines.web,
    capture: (...args: string[]) => startEvpipe(['capture', 'web', '--socket', socket, ...args]),
  };
}

const request = (more: object) =>
  `${JSON.stringify({ pipeline: 'web', count: 1e9, durationMs: 120_000, snapLength: 65_535, ...more })}\n`;
const inAnyOrder = (records) => records.map(({ bytes, wireLength }) => `${wireLength} ${bytes.toString('hex')}`).sort();

test('a capture holds what tcpdump selects of the packets that enter its stage, up to the stop of the agent', async () => {
  const fifo = join(scratchFolder(), 'in');
  execFileSync('mkfifo', [fifo]);
  const wire = await open(fifo, 'r+');
  onTestFinished(() => wire.close());
  const { agent, folder, socket, counts, capture } = await startCapturable(
    { pcap: { read: fifo } },
    [
      { name: 'only-udp', schedule: 'parallel', filter: { expression: 'udp' } },
      { name: 'turn', plugin: { name: 'ts', config: { port: 1, swap: true } } },
    ],
    [{ name: 'ts', file: pluginFile('inspect.ts') }],
  );
  expect(statSync(socket).mode & 0o777).toBe(0o600);

  const file = join(folder, 'out.pcap');
  const [first, second] = [
    capture('-w', file, '-s', '60'),
    capture('--stage', 'turn', '--filter', 'port 53', '-w', '-'),
  ];
  await expect.poll(() => first.stderr() + second.stderr()).toMatch(/enters web\/only-udp\n.*enters web\/turn\n/);
  const frames = [
    ...sampleFrames(2000),
    frame({ protocol: 'udp', destinationPort: 53, payload: 'jumbo'.repeat(1800) }),
  ];
  await wire.writeFile(encodePcap(frames));
  await expect.poll(counts).toMatchObject({ received: 2001, transmitted: 801, stages: { turn: { packets: 801 } } });

  first.child.kill('SIGINT');
  expect(await first.ended).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('2,001 packets captured, 0 missed'),
  });
  expect(inAnyOrder(tcpdumpSelects(file))).toEqual(inAnyOrder(tcpdumpSelects(encodePcap(frames, { snapLength: 60 }))));

  // A refusal leaves the file as it was.
  const before = readFileSync(file);
  const refusals = await Promise.all([
    capture('--stage=turn', '-w', file).ended,
    capture('--filter=prot 53', '-w', file).ended,
  ]);
  expect(refusals).toMatchObject([
    { status: 1, stderr: 'stage "turn" is being captured: wait for that to end\n' },
    { status: 1, stderr: expect.stringMatching(/^--filter: .*\n$/) },
  ]);
  expect(readFileSync(file).equals(before)).toBe(true);

  expect(await agent.stop('SIGTERM')).toBe(0);
  const { status, bytes, stderr } = await second.ended;
  expect([status, stderr]).toEqual([
    0,
    expect.stringContaining('401 packets captured, 0 missed: the dataplane stopped'),
  ]);
  expect(inAnyOrder(tcpdumpSelects(bytes))).toEqual(inAnyOrder(tcpdumpSelects(encodePcap(frames), 'udp port 53')));
});

test('under a flood a capture keeps its bounds, and a client that is stuck or gone holds no packet up', async () => {
  const frames = sampleFrames(100);
  const read = writePcap(join(scratchFolder(), 'in.pcap'), frames);
  const { agent, folder, socket, counts, capture } = await startCapturable({ pcap: { read, loop: true } }, [
    { name: 'pass', schedule: 'parallel', work: { cycles: 1000 } },
  ]);
  const endings = () => agent.log.flatMap(({ ending }) => ending ?? []);
  async function httpGet(more: object) {
    const client = connect(socket);
    client.write(request(more));
    return (await Array.fromAsync(decodeFrames(client))).at(-1);
  }

  // That is three times round the ring.
  const counted = await capture('-c', '20000', '-w', '-', '-o', 'json').ended;
  expect(JSON.parse(counted.stderr)).toMatchObject({ captured: 20_000, reason: 'count' });
  const captured = tcpdumpSelects(counted.bytes).map(({ bytes }) => bytes);
  expect(captured).toHaveLength(20_000);
  expect(captured.filter((bytes) => !frames.some((sent) => sent.equals(bytes)))).toEqual([]);
  expect(await httpGet({ durationMs: 50, filter: 'len = 1' })).toEqual({
    event: 'ended',
    reason: 'duration',
    captured: 0,
    missed: 0,
  });
  expect(await httpGet({ stage: 'past' })).toMatchObject({
    message: 'Pipeline "web" has no stage "past": use one of pass',
  });
  expect(await httpGet({ snapLength: 2 ** 32 })).toMatchObject({ event: 'refused' });

  // The relay that pods/exec starts, with nothing reading it.
  const relay = spawn(process.execPath, ['--eval', RELAY], { env: { RUNTIME_DIRECTORY: folder } });
  onTestFinished(() => void relay.kill());
  relay.stdin.write(request({}));
  await once(relay.stdout, 'readable');
  const { transmitted } = await counts();
  await expect.poll(async () => (await counts()).transmitted).toBeGreaterThan(transmitted + 100_000);
  relay.stdout.destroy();
  await once(relay, 'exit');
  await expect.poll(endings).toHaveLength(3);
  expect(endings()[2].reason).toBe('stopped');
  expect(endings()[2].captured).toBeLessThan(20_000);
  expect(endings()[2].captured + endings()[2].missed).toBeGreaterThan(90_000);
  expect((await counts()).dropped).toEqual({});
});
