import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { eventDevice, evpipe, pipeline, startRun, writeManifest } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { decodePcap, encodePcap, readFrames, writePcap } from '../../support/packets/pcap.ts';

const dns = frame({ destinationPort: 53 });
const ntp = frame({ destinationPort: 123 });
const frames = [dns, ntp, dns];

const kernelInterfaces = ['wan', 'lan'].map((name) => ({ name, afPacket: { device: `evpipe-${name}0` } }));
const endless = [
  { name: 'wan', pcap: { read: 'in.pcap', loop: true } },
  { name: 'lan', discard: {} },
];

/** The work keeps packets inside the scheduler, so that stopping without a drain would lose some. */
const filtering = (expression: string) =>
  pipeline('web', {
    ingress: [{ interface: 'wan' }],
    stages: [
      { name: 'pick', filter: { expression } },
      { name: 'think', isolate: true, work: { cycles: 100_000 } },
    ],
    egress: { interface: 'lan' },
  });

let cwd: string;
const deploy = (interfaces: object[], ...more: object[]) =>
  writeManifest(join(cwd, 'edge.yaml'), [eventDevice({ interfaces }), ...more]);
const start = (...args: string[]) => startRun(['-f', 'edge.yaml', '--listen=127.0.0.1:0', ...args], { cwd });
const statusOf = async (run) => (await run.get('/status')).json();

function expectCountersBalance({ received, transmitted, dropped }) {
  expect(received).toBe(transmitted + dropped['pick/filtered']);
}

beforeEach(() => {
  cwd = scratchFolder();
  writePcap(join(cwd, 'in.pcap'), frames);
});

test('captures stand in for the interfaces of the chosen device, and the report has the counts', async () => {
  deploy(kernelInterfaces, filtering('port 53'), eventDevice({ interfaces: endless }, 'other'));
  const args = ['run', '-f', '.', '--device=edge', '--read=wan=in.pcap', '--write=lan=a=b, c.pcap'];
  const { status, stdout } = await evpipe(args, { cwd });

  expect(status).toBe(0);
  expect(readFrames(join(cwd, 'a=b, c.pcap'))).toEqual([dns, dns]);
  expect(stdout).toMatch(/dropped +1 +33\.3% .* pick\/filtered\n/);
  expect(stdout).toMatch(/\n3 packets in .*: 2 transmitted, 1 dropped\.\n$/);
});

test('a capture goes through a pipe, and the report then goes to standard error', async () => {
  deploy(kernelInterfaces, filtering('port 123'));
  const args = ['run', '-f', 'edge.yaml', '--read=wan=-', '--write=lan=-', '-o=json', '--log-level=silent'];
  const { status, bytes, stderr } = await evpipe(args, { cwd, input: encodePcap(frames) });

  expect(status).toBe(0);
  expect(bytes).toHaveLength(encodePcap([ntp]).length);
  expect(decodePcap(bytes)).toMatchObject([{ bytes: ntp }]);
  expect(JSON.parse(stderr).pipelines.web).toMatchObject({ received: 3, transmitted: 1 });
});

test('Pipelines in both directions run on one capture', async () => {
  const back = pipeline('back', { ingress: [{ interface: 'lan' }], egress: { interface: 'wan' } });
  deploy(kernelInterfaces, filtering('udp'), back);
  const { pipelines } = await start('--read=wan=in.pcap', '--write=lan=out.pcap').report();
  expect(pipelines).toMatchObject({ web: { transmitted: 3 }, back: { received: 0 } });
});

test('--duration ends an endless input', async () => {
  deploy(endless, filtering('port 53'));
  const run = start('--duration=1s');
  const { time } = await run.logged('running');
  const { pipelines } = await run.report();
  expect(Date.now() - Date.parse(time)).toBeGreaterThanOrEqual(990);
  expect(pipelines.web.received).toBeGreaterThan(frames.length);
  expectCountersBalance(pipelines.web);
});

test.each(['SIGTERM', 'SIGINT'] as const)('%s drains', async (signal) => {
  deploy(endless, filtering('port 53'));
  const run = start('--write=lan=out.pcap');
  await expect.poll(async () => (await statusOf(run)).report.pipelines.web.transmitted).toBeGreaterThan(0);
  const { pipelines } = await run.stop(signal);

  expectCountersBalance(pipelines.web);
  expect(readFrames(join(cwd, 'out.pcap'))).toHaveLength(pipelines.web.transmitted);
});

test('a signal to npm reaches the run', async () => {
  // The duration is only a backstop, in case the run misses the signal.
  const run = startRun(['-f', 'examples/self-test.yaml', '--duration=1m'], { byNpm: true });
  await run.stop();
  expect(await run.logged('draining')).toMatchObject({ signal: 'SIGTERM' });
});

test('a later signal ends a run whose drain is slow', async () => {
  // Each packet takes about a second, and dozens are in flight.
  const stages = Array.from({ length: 32 }, (_, index) => ({ name: `slow${index}`, work: { cycles: 100_000_000 } }));
  deploy(endless, pipeline('web', { ingress: [{ interface: 'wan' }], stages, egress: { interface: 'lan' } }));
  const run = start();
  await expect.poll(async () => (await statusOf(run)).report.pipelines.web.received).toBeGreaterThan(16);

  run.child.kill('SIGINT');
  await run.logged('draining');
  await expect.poll(() => run.child.kill('SIGINT')).toBe(false);
  expect(await run.ended).toMatchObject({ signal: 'SIGINT', stdout: '' });
});

test('--watch applies an edit, and keeps the last valid manifests running after an invalid edit', async () => {
  const path = deploy(endless, filtering('tcp'));
  const run = start('--watch');
  const web = async () => (await statusOf(run)).report.pipelines.web;
  await expect.poll(async () => (await web()).received).toBeGreaterThan(0);
  expect((await web()).transmitted).toBe(0);

  deploy(endless, filtering('port 53'));
  await run.logged('applied the manifests');
  await expect.poll(async () => (await web()).transmitted).toBeGreaterThan(0);

  writeFileSync(path, 'spec: [');
  const { error } = await run.logged('refused the change; the last good manifests keep running');
  expect(error).toMatch(/^edge\.yaml:1:\d+: not valid YAML/);
  const { transmitted } = await web();
  await expect.poll(async () => (await web()).transmitted).toBeGreaterThan(transmitted);

  deploy(endless, filtering('udp'));
  await run.logged('applied the manifests', 2);
  expect(await statusOf(run)).toMatchObject({ device: { generation: 1 }, pipelines: { web: { generation: 3 } } });
  expectCountersBalance((await run.stop()).pipelines.web);
});
