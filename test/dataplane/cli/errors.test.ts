import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { eventDevice, evpipe, pipeline, startEvpipe, writeManifest } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { writePcap } from '../../support/packets/pcap.ts';

const interfaces = [
  { name: 'wan', afPacket: { device: 'evpipe-absent0' } },
  { name: 'lan', discard: {} },
];
const web = pipeline('web', { ingress: [{ interface: 'wan' }], egress: { interface: 'lan' } });
const OLD_OUTPUT = 'the result of an earlier run';

let cwd: string;
const deploy = (device = {}, ...more: object[]) =>
  writeManifest(join(cwd, 'edge.yaml'), [eventDevice({ interfaces, ...device }), web, ...more]);
const run = (...args: string[]) => evpipe(['run', '-f', 'edge.yaml', ...args], { cwd });

beforeEach(() => {
  cwd = scratchFolder();
  deploy();
  writePcap(join(cwd, 'in.pcap'), [frame()]);
  writeFileSync(join(cwd, 'out.pcap'), OLD_OUTPUT);
});

/** Expects exactly one line of output, which rules out a stack trace or an EAL panic. */
function expectOneMessage({ status, stdout, stderr }, message: string | RegExp, expectedStatus = 1) {
  expect({ status, stdout, lines: stderr.trimEnd().split('\n') }).toEqual({
    status: expectedStatus,
    stdout: '',
    lines: [typeof message === 'string' ? expect.stringContaining(message) : expect.stringMatching(message)],
  });
}

describe('exit 1, with one clear message', () => {
  test.each(['check', 'plan', 'run'])('%s with a bad manifest', async (command) => {
    deploy({ wokers: 2 });
    const result = await evpipe([command, '-f', 'edge.yaml'], { cwd });
    expectOneMessage(result, /^edge\.yaml:\d+:3: spec\.wokers: unknown field: did you mean "workers"\?$/);
  });

  test('a missing capture, which leaves the old output as it was', async () => {
    expectOneMessage(await run('--read=wan=absent.pcap', '--write=lan=out.pcap'), /^absent\.pcap: .*no such file/);
    expect(readFileSync(join(cwd, 'out.pcap'), 'utf8')).toBe(OLD_OUTPUT);
  });

  test('a file that is not a capture, which leaves the old output as it was', async () => {
    deploy({ interfaces: interfaces.toReversed() });
    writeFileSync(join(cwd, 'notes.txt'), 'these words are not a capture file');
    expectOneMessage(await run('--read=wan=notes.txt', '--write=lan=out.pcap'), /notes\.txt.*pcap/);
    expect(readFileSync(join(cwd, 'out.pcap'), 'utf8')).toBe(OLD_OUTPUT);
  });

  test('writing onto the input, which stays unchanged', async () => {
    const before = readFileSync(join(cwd, 'in.pcap'));
    expectOneMessage(await run('--read=wan=in.pcap', '--write=lan=./in.pcap'), 'because interface "wan" reads it');
    expect(readFileSync(join(cwd, 'in.pcap'))).toEqual(before);
  });

  test('a kernel interface that this machine lacks', async () => {
    expectOneMessage(await run(), 'evpipe-absent0');
  });

  test('a DPDK device that does not exist', async () => {
    deploy({ interfaces: [{ name: 'wan', vdev: { args: 'net_absent0' } }, interfaces[1]] });
    expectOneMessage(await run(), 'net_absent0');
  });

  test('less memory than the plan needs', async () => {
    deploy({ hugepages: { size: '8Mi' } });
    expectOneMessage(await run('--read=wan=in.pcap'), /spec\.hugepages\.size: 8Mi is too little memory: set it to \d+/);
  });

  test('more memory than the machine has', async () => {
    deploy({ hugepages: { size: '900000Gi' } });
    expectOneMessage(await run('--read=wan=in.pcap'), /memory/);
  });

  test('a port in use, which leaves the old output as it was', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const listen = `--listen=127.0.0.1:${server.address().port}`;
    expectOneMessage(await run('--read=wan=in.pcap', '--write=lan=out.pcap', listen), 'the port is in use');
    expect(readFileSync(join(cwd, 'out.pcap'), 'utf8')).toBe(OLD_OUTPUT);
  });

  test('a full disk', async () => {
    expectOneMessage(await run('--read=wan=in.pcap', '--write=lan=/dev/full'), /\/dev\/full.*No space left/);
  });

  test('an output that fails during the run, which still prints its report', async () => {
    deploy({ interfaces: [{ name: 'wan', pcap: { read: 'in.pcap', loop: true } }, interfaces[1]] });
    const args = ['run', '-f', 'edge.yaml', '--write=lan=-', '-o=json', '--log-level=error'];
    const { child, ended } = startEvpipe(args, { cwd });
    await once(child.stdout, 'data');
    child.stdout.destroy();

    const { status, stderr } = await ended;
    const [, report, message] = /^(.*\n}\n)(.*)$/s.exec(stderr);
    expectOneMessage({ status, stdout: '', stderr: message }, 'standard output cannot be written');
    expect(JSON.parse(report).pipelines.web.dropped['egress/failed']).toBeGreaterThan(0);
  });

  test('several EventDevices and no --device', async () => {
    deploy({}, eventDevice({ interfaces }, 'core'));
    expectOneMessage(await run(), 'give --device one of edge, core');
  });
});

test.each([
  [['--duration', '5'], 'such as 5s'],
  [['--read', 'in.pcap'], 'Give INTERFACE=FILE'],
  [['--watch', '-f', '-'], '--watch cannot watch standard input'],
])('run %s is wrong usage, and exits 2', async (args, message) => {
  expectOneMessage(await run(...args), message, 2);
});

test('check and plan never load DPDK, and run does', async () => {
  const loadsDpdk = async (...args: string[]) => {
    const { status, stderr } = await evpipe([...args, '-f', 'edge.yaml'], { cwd, env: { LD_DEBUG: 'files' } });
    expect(status).toBe(0);
    return /librte_|libevpipe/.test(stderr);
  };
  const commands = [['check'], ['plan'], ['run', '--read=wan=in.pcap']];
  expect(await Promise.all(commands.map((args) => loadsDpdk(...args)))).toEqual([false, false, true]);
});
