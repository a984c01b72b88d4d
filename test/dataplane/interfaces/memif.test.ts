import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bothWays, wire } from '../../support/run/agent.ts';
import { joinInterfaces, linesOfFailure, statusIn } from '../../support/run/bridge.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { framePipe, startDataplane, total } from '../../support/run/live-dataplane.ts';
import { Namespace } from '../../support/network/netns.ts';
import { writePcap } from '../../support/packets/pcap.ts';
import { startTestpmd } from '../../support/network/testpmd.ts';

const hugepages = { enabled: false };
const newSocket = () => join(scratchFolder(), 'memif.sock');
const peerOf = ({ role, socket, id = 0 }) =>
  `role=${role === 'server' ? 'client' : 'server'},id=${id},` +
  (socket.startsWith('@') ? `socket=${socket.slice(1)}` : `socket=${socket},socket-abstract=no`);

/** Sends the test's frames to the peer, and keeps those that come back. It has more workers than testpmd has queues. */
async function startSender(memif: object) {
  const pipe = framePipe();
  const returned: Buffer[] = [];
  const interfaces = [
    { name: 'files', pcap: { read: pipe.path, write: '-' } },
    { name: 'peer', memif },
  ];
  const dataplane = await startDataplane({ hugepages, workers: 2, interfaces }, bothWays('files', 'peer'), {
    onFrame: (bytes) => returned.push(Buffer.from(bytes)),
  });
  const link = async () => (await dataplane.status()).links.peer;

  async function expectRoundTrip() {
    // A client offers its buffers only once it polls, which is some time after the link is up.
    const probe = frame({ payload: 'probe' });
    returned.length = 0;
    await expect.poll(() => (pipe.send([probe]), returned.length)).toBeGreaterThan(0);
    const frames = [0, 18, 1472, 2005, 2006, 2007, 8972].map((bytes) => frame({ payload: Buffer.alloc(bytes, 'xyz') }));
    pipe.send(frames);
    await expect.poll(() => returned.filter((bytes) => !bytes.equals(probe))).toEqual(frames);
    expect(await link()).toEqual({ up: true });
  }
  return { ...dataplane, link, send: pipe.send, expectRoundTrip };
}

test('as a client it waits for testpmd, and reconnects after either side is killed', async () => {
  const memif = { role: 'client', socket: `@${newSocket()}`, id: 7 };
  const first = await startSender(memif);
  expect(await first.link()).toEqual({
    up: false,
    whyDown: expect.stringContaining('no server is listening on that socket'),
  });
  first.send([frame()]);
  await expect.poll(async () => (await first.report()).pipelines.in.dropped).toEqual({ 'egress/failed': 1 });

  const killed = await startTestpmd([peerOf(memif)]);
  await first.expectRoundTrip();
  await killed.kill();
  await expect.poll(first.link).toMatchObject({ up: false });
  const testpmd = await startTestpmd([peerOf(memif)]);
  await first.expectRoundTrip();

  // DPDK's driver can crash if it is polling when its peer disconnects.
  await testpmd.pause();
  // The one ring that testpmd accepted has the slots of both queues. The frames go in parts, to fit the pipe.
  const counts = async () => (await first.report()).pipelines.in;
  const before = await counts();
  for (const part of [1, 2]) {
    first.send(Array(515).fill(frame()));
    await expect.poll(async () => (await counts()).received).toBe(before.received + 515 * part);
  }
  await expect.poll(counts).toMatchObject({ transmitted: before.transmitted + 1024, dropped: { 'egress/full': 6 } });
  await first.kill();
  const second = await startSender(memif);
  await expect.poll(second.link).toEqual({ up: true });
  await testpmd.forward();
  await second.expectRoundTrip();
});

test("as a server it rejects an unknown id, and replaces a killed server's socket file", async () => {
  const memif = { role: 'server', socket: newSocket() };
  const first = await startSender(memif);
  expect(statSync(memif.socket).mode & 0o777).toBe(0o660);
  const wrongId = await startTestpmd([peerOf({ ...memif, id: 3 })]);
  await expect.poll(first.link).toEqual({ up: false, whyDown: expect.stringContaining('no interface has this id') });
  await wrongId.kill();
  const testpmd = await startTestpmd([peerOf(memif)]);
  await first.expectRoundTrip();

  await testpmd.pause();
  await first.kill();
  expect(existsSync(memif.socket)).toBe(true);
  const second = await startSender(memif);
  // A DPDK client connects only when its port starts.
  await testpmd.type('port stop 0', 'Done');
  await testpmd.type('port start 0', 'Done');
  await testpmd.forward();
  await second.expectRoundTrip();
  await testpmd.kill();
  await second.stop();
  expect(existsSync(memif.socket)).toBe(false);
});

test.each([
  { role: 'client', ringSizes: { rxRingSize: 64, txRingSize: 128 }, rxSlots: 64 },
  { role: 'server', ringSizes: {}, rxSlots: 1024 },
])('as a $role with `queues: 2` it refuses a peer with one, and uses both', async ({ role, ringSizes, rxSlots }) => {
  const memif = { role, socket: `@${newSocket()}` };
  const interfaces = [{ name: 'peer', memif, queues: 2, ...ringSizes }];
  const dataplane = await startDataplane({ hugepages, workers: 2, interfaces }, { back: wire('peer', 'peer') });
  const link = async () => (await dataplane.status()).links.peer;
  const narrow = await startTestpmd([peerOf(memif)]);
  await expect.poll(link).toEqual({ up: false, whyDown: expect.stringContaining('too few queues: give it more') });
  await narrow.kill();
  const testpmd = await startTestpmd([peerOf(memif)], 2);
  await expect.poll(link).toEqual({ up: true });

  // A burst goes round on each queue, and would leave a queue for good if evpipe sent it back on the other.
  await testpmd.pause();
  await testpmd.type('start tx_first', 'packet forwarding');
  async function timesRound() {
    const text = await testpmd.type('show fwd stats all', 'Accumulated forward statistics');
    return [...text.matchAll(/Queue= ?\d -+\s+RX-packets: (\d+)/g)].map(([, packets]) => Number(packets) / 32);
  }
  await expect.poll(async () => (await timesRound()).map((times) => times > 10)).toEqual([true, true]);
  expect((await dataplane.report()).pipelines.back.dropped).toEqual({});

  // Each Rx ring fills while the Pipeline is paused, and what it holds is missed when the peer goes.
  await testpmd.pause();
  await dataplane.apply({ back: { ...wire('peer', 'peer'), paused: true } });
  await testpmd.type('start tx_first 40', 'packet forwarding');
  await testpmd.pause();
  await testpmd.kill();
  await expect.poll(async () => (await dataplane.report()).interfaces.peer.dropped).toEqual({ missed: 2 * rxSlots });
});

test('two ids share a socket, and killing a peer under load loses no count and leaks no mbuf or descriptor', async () => {
  const socket = newSocket();
  const peers = [0, 1].map((id) => ({ role: 'server', socket, id }));
  const read = writePcap(join(scratchFolder(), 'in.pcap'), [frame({ payload: 'abc' })]);
  const interfaces = [
    { name: 'load', pcap: { read, loop: true } },
    ...peers.map((memif) => ({ name: `peer${memif.id}`, memif })),
    { name: 'bin', discard: {} },
  ];
  const dataplane = await startDataplane(
    { hugepages, workers: 2, interfaces },
    { first: wire('load', 'peer0'), second: wire('peer0', 'peer1'), third: wire('peer1', 'bin') },
  );
  const arrived = async () => (await dataplane.report()).pipelines.third.transmitted;
  const resources = () => [
    readdirSync(`/proc/${dataplane.pid}/fd`).length,
    readFileSync(`/proc/${dataplane.pid}/maps`, 'utf8').includes('memif_region'),
  ];
  const initialResources = resources();

  for (let round = 0; round < 2; round++) {
    const before = await arrived();
    const testpmd = await startTestpmd(peers.map(peerOf));
    await expect.poll(arrived).toBeGreaterThan(before + 5000);
    expect(resources()).not.toEqual(initialResources);
    await testpmd.kill();
    await expect.poll(resources).toEqual(initialResources);
  }
  await dataplane.stop();
  const { pipelines, interfaces: ends } = await dataplane.report();
  for (const { received, transmitted, dropped } of Object.values<ReturnType<typeof JSON.parse>>(pipelines)) {
    expect(transmitted + total(dropped)).toBe(received);
  }
  expect(ends.peer0.received).toBe(pipelines.second.received + total(ends.peer0.dropped));
  expect((await dataplane.memory()).buffers).toBe(0);
});

test('carries TCP from veth to another evpipe, and segments GSO packets for it', async () => {
  const socket = newSocket();
  const sides = ['server', 'client'].map((role, index) => {
    const [host, middle] = [new Namespace({ ipv6: true }), new Namespace()];
    middle.shell(`ip link add wan type veth peer name eth0 netns ${host.name}; ip link set wan up`);
    host.shell(`ip address add 192.0.2.${index + 1}/24 dev eth0
      ip address add 2001:db8::${index + 1}/64 dev eth0 nodad
      ip link set eth0 up`);
    const run = joinInterfaces(middle, { afPacket: { device: 'wan' } }, { memif: { role, socket } }, ['NET_RAW']);
    return { host, middle, run };
  });
  const [near, far] = sides;
  await far.host.startEcho();
  for (const { middle } of sides) await expect.poll(() => statusIn(middle).links?.lan).toEqual({ up: true });
  const bytes = 4_000_000;
  for (const address of ['192.0.2.2', '2001:db8::2']) expect(await near.host.echo(address, bytes)).toBe(bytes);

  const [sent, got] = sides.map(({ middle }) => statusIn(middle).report);
  expect(sent.pipelines.in.dropped).not.toHaveProperty(['egress/tooLong']);
  expect(got.interfaces.lan.received).toBeGreaterThan((2 * bytes) / 1500);
  expect(sent.interfaces.lan.transmitted).toBeLessThan(got.interfaces.lan.received);
});

test("does not replace a regular file or another server's socket", async () => {
  const [file, socket] = [newSocket(), newSocket()];
  writeFileSync(file, 'precious');
  const serve = (path: string) => joinInterfaces(new Namespace(), { memif: { socket: path } }, { memif: {} }, []);
  await serve(socket).logged('running');
  const failures = await Promise.all([file, socket].map((path) => linesOfFailure(serve(path))));
  expect(failures).toEqual([file, socket].map((path) => [expect.stringContaining(`socket ${path} is already in use`)]));
  expect([readFileSync(file, 'utf8'), existsSync(socket)]).toEqual(['precious', true]);
});
