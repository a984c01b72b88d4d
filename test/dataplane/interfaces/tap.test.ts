import { expect, test } from 'vitest';
import { bothWays, startAgent } from '../../support/run/agent.ts';
import { httpGet, joinInterfaces, linesOfFailure, statusIn, withCapabilities } from '../../support/run/bridge.ts';
import { frame } from '../../support/packets/frames.ts';
import { Namespace, twoHostsAndMiddle } from '../../support/network/netns.ts';

test('a program behind a tap serves TCP to a host on veth, also from inside a tunnel', async () => {
  const { left, middle } = twoHostsAndMiddle();
  const run = joinInterfaces(middle, { afPacket: { device: 'wan' } }, { tap: { device: 'app0' } }, [
    'NET_RAW',
    'NET_ADMIN',
  ]);
  await Promise.all([run.logged('running'), middle.startEcho()]);
  // Otherwise the kernel would answer on wan itself.
  middle.shell('ip link set wan arp off; ip address add 192.0.2.2/24 dev app0');
  [left, middle].forEach((host, index) =>
    host.shell(`ip link add tunnel type vxlan id 4 dstport 4789 remote 192.0.2.${2 - index}
      ip address add 198.51.100.${index + 1}/24 dev tunnel
      ip link set tunnel up`),
  );
  const bytes = 4_000_000;
  for (const address of ['192.0.2.2', '198.51.100.2']) expect(await left.echo(address, bytes)).toBe(bytes);

  const { interfaces, pipelines } = await run.stop();
  expect(interfaces.lan.received).toBeGreaterThan((2 * bytes) / 1500);
  expect(pipelines.in.dropped).toEqual({});
  expect(middle.shell('ip -brief link')).not.toContain('app0');
});

test("in a pod, tcpdump sees every frame, and both tcpdump and the tap's address survive a killed agent", async () => {
  const pod = new Namespace();
  const interfaces = ['in0', 'eth0'].map((name) => ({ name, mtu: 9000, tap: { device: name } }));
  async function start() {
    const agent = startAgent(interfaces, bothWays('in0', 'eth0'), [], {
      through: [...pod.through, ...withCapabilities('NET_ADMIN')],
    });
    await expect.poll(() => statusIn(pod).links).toEqual({ in0: { up: true }, eth0: { up: true } });
    return agent;
  }
  const frames = [frame(), frame({ vlans: [7, 8] }), frame({ payload: Buffer.alloc(8972, 'abc') })];

  const first = await start();
  pod.shell('ip address add 203.0.113.1/24 dev eth0');
  const arrived = await pod.capture();
  pod.inject(frames, 'in0', { asSender: true });
  await expect.poll(arrived).toEqual(frames);
  first.child.kill('SIGKILL');
  await first.ended;

  await start();
  pod.inject(frames, 'in0', { asSender: true });
  await expect.poll(arrived).toEqual([...frames, ...frames]);
  expect(pod.shell('ip address show eth0')).toContain('203.0.113.1');
});

test('counts missed frames, and handles a tap that goes down, changes namespace and is removed', async () => {
  const [host, elsewhere] = [new Namespace(), new Namespace()];
  const run = joinInterfaces(host, { tap: { device: 'in0' } }, { tap: { device: 'eth0' } }, ['NET_ADMIN']);
  await expect.poll(() => statusIn(host).links?.wan).toEqual({ up: true });
  host.shell('tc qdisc replace dev in0 root noqueue');
  run.child.kill('SIGSTOP');
  host.inject([{ frame: frame(), times: 5000 }], 'in0', { asSender: true, mayBeDropped: true });
  run.child.kill('SIGCONT');
  await expect.poll(() => statusIn(host).report.interfaces.wan.received).toBe(5000);
  const { missed } = statusIn(host).report.interfaces.wan.dropped;
  expect(missed).toBeGreaterThan(0);
  await expect.poll(() => statusIn(host).report.pipelines.in.transmitted).toBe(5000 - missed);

  host.shell('ip link set eth0 down');
  await expect.poll(() => statusIn(host).links.lan).toEqual({ up: false, whyDown: 'network interface eth0 is down' });
  expect(httpGet(host, '/metrics')).toContain('up{interface="wan"} 1\nevpipe_interface_up{interface="lan"} 0');
  host.inject([frame()], 'in0', { asSender: true });
  await expect.poll(() => statusIn(host).report.pipelines.in.dropped).toEqual({ 'egress/failed': 1 });

  host.shell(`ip link set eth0 netns ${elsewhere.name}`);
  elsewhere.shell('ip link set eth0 up');
  await expect.poll(() => statusIn(host).warnings.join()).toContain('eth0 has left this network namespace');
  const arrived = await elsewhere.capture();
  host.inject([frame()], 'in0', { asSender: true });
  await expect.poll(arrived).toEqual([frame()]);
  elsewhere.shell('ip link delete eth0');
  expect(await run.ended).toMatchObject({ status: 1, stderr: expect.stringContaining('eth0 has been removed') });
});

test.each([
  ['app0 needs the NET_ADMIN capability', 'true', []],
  ['app0 is not a tap', 'ip link add app0 type veth peer name other', ['NET_ADMIN']],
])('fails with one line: %s', async (message, setUp, capabilities) => {
  const host = new Namespace();
  host.shell(setUp);
  const run = joinInterfaces(host, { tap: { device: 'app0' } }, { memif: {} }, capabilities);
  expect(await linesOfFailure(run)).toEqual([expect.stringContaining(message)]);
});
