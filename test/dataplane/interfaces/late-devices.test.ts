import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startAgent, wire } from '../../support/run/agent.ts';
import { httpGet, statusIn } from '../../support/run/bridge.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { Namespace } from '../../support/network/netns.ts';

const bin = { name: 'bin', discard: {} };
const wan = { name: 'wan', afPacket: { device: 'net1' } };

test('the agent is live but not ready while a device is missing, names the device, and starts when it appears', async () => {
  const pod = new Namespace();
  startAgent([wan, bin], { drain: wire('wan', 'bin') }, [], { through: pod.through });
  const waitingFor = 'interface "wan": there is no network interface net1: this network namespace has lo';
  await expect.poll(() => statusIn(pod)).toEqual({ waitingFor: expect.stringContaining(waitingFor) });
  expect([httpGet(pod, '/healthz'), httpGet(pod, '/readyz')]).toEqual(['ok\n', expect.stringContaining(waitingFor)]);

  pod.shell('ip link add net1 type veth peer name eth0; ip link set net1 up');
  await expect.poll(() => statusIn(pod).links?.wan.whyDown).toBe('network interface net1 has no carrier');
  expect(httpGet(pod, '/readyz')).toBe('ok\n');
  pod.shell('ip link set eth0 up');
  await expect.poll(() => statusIn(pod).links.wan).toEqual({ up: true });
  pod.inject([frame()]);
  await expect.poll(() => statusIn(pod).report.pipelines.drain.transmitted).toBe(1);
});

test('a signal ends the wait, and the error names the missing device', async () => {
  const agent = startAgent([wan], {}, [], { through: new Namespace().through });
  await agent.waitForLog('waiting for a device');
  agent.child.kill('SIGTERM');
  expect(await agent.ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/stopped while waiting.*net1/) });
});

test("the agent waits for Multus's network status, and then asks DPDK for that network's device", async () => {
  // No machine has this PCI domain, so DPDK touches no device.
  const [other, wanted] = ['fffe:00:01.0', 'fffe:00:02.0'];
  const file = join(scratchFolder(), 'network-status');
  writeFileSync(file, '');
  const interfaces = [{ name: 'wan', pci: { resource: 'example.com/sriov-dpdk', network: 'net/wan' } }];
  const agent = startAgent(interfaces, {}, ['--network-status', file, '--listen', '127.0.0.1:0'], {
    env: { 'PCIDEVICE_EXAMPLE_COM_SRIOV-DPDK': `${other},${wanted}` },
  });
  await agent.waitForLog('check that Multus runs');
  writeFileSync(
    `${file}.new`,
    JSON.stringify([{ name: 'net/wan', 'device-info': { pci: { 'pci-address': wanted } } }]),
  );
  renameSync(`${file}.new`, file);
  expect(await agent.ended).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`DPDK cannot use PCI device ${wanted}`),
  });
});
