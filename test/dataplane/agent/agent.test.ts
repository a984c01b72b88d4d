import { readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { expect, test } from 'vitest';
import { PINNED_DEVICE_VARIABLE, UNKNOWN_GENERATION } from '../../../model/accepted-specs.ts';
import { API_VERSION } from '../../../crds/fields.ts';
import { startPodAgent } from '../../support/run/pod-agent.ts';
import { freePorts } from '../../support/tools/api-server.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { readFrames, writePcap } from '../../support/packets/pcap.ts';

const source = { name: 'in', vdev: { args: 'net_null0,no-rx=1' } };
const deviceWith = (...names: string[]) => ({
  hugepages: { enabled: false },
  interfaces: [source, ...names.map((name) => ({ name, discard: {} }))],
});

function pipelineTo(egress: string, name: string, generation: number, more = {}) {
  const ingress = [{ interface: 'in', match: `not ether proto ${name.length}` }];
  return { name, uid: name, generation, spec: { device: 'edge', ingress, egress: { interface: egress }, ...more } };
}

/** The files and variables of a pod that was made for `pinned`. */
function podFor(pinned: object) {
  const [folder, runtime] = [scratchFolder(), scratchFolder()];
  const mounted = join(folder, 'specs.json');
  const identity = { name: 'edge', uid: 'edge' };
  const env = { RUNTIME_DIRECTORY: runtime, [PINNED_DEVICE_VARIABLE]: JSON.stringify({ ...identity, spec: pinned }) };
  return {
    folder,
    runtime,
    mounted,
    /** `age` is in hours, and may be negative, so that no test depends on how fine the file system's clock is. */
    mount(spec: object, generation: number, pipelines: object[], age = 0) {
      const device = { ...identity, generation, spec };
      writeFileSync(mounted, JSON.stringify({ apiVersion: API_VERSION, device, pipelines }));
      const time = new Date(Date.now() - age * 3_600_000);
      utimesSync(mounted, time, time);
    },
    start: (flags: string[] = [], more = {}) => startPodAgent([`--specs=${mounted}`, ...flags], { ...env, ...more }),
  };
}

test('with the API server down a new pod runs its own device, and what fits of an older mounted file', async () => {
  const pod = podFor(deviceWith('out', 'new'));
  pod.mount(deviceWith('out', 'old'), 1, [pipelineTo('old', 'a', 1), pipelineTo('out', 'bb', 1)]);
  writeFileSync(join(pod.folder, 'ca.crt'), rootCertificates[0]);
  writeFileSync(join(pod.folder, 'token'), 'none');
  const agent = pod.start(['--config-map=net/edge-dataplane'], {
    KUBERNETES_SERVICE_HOST: '127.0.0.1',
    KUBERNETES_SERVICE_PORT: String((await freePorts(1))[0]),
    EVPIPE_SERVICE_ACCOUNT_FOLDER: pod.folder,
  });

  const { device, pipelines, report, applyError } = await agent.status();
  expect(Object.keys(report.interfaces)).toEqual(['in', 'out', 'new']);
  expect(device).toEqual({ uid: 'edge', generation: UNKNOWN_GENERATION });
  expect(Object.keys(pipelines)).toEqual(['bb']);
  expect(applyError).toMatch(/^Pipeline "a" does not fit this pod: .*no interface "old"/);
  expect((await agent.get('/readyz')).status).toBe(200);
  await expect.poll(() => agent.log.map(({ error }) => error).join()).toContain('ECONNREFUSED');
});

test('a restarted container keeps its device, and never goes back to older Pipelines', async () => {
  const pod = podFor(deviceWith('out'));
  async function restart() {
    const agent = pod.start();
    const { device, pipelines } = await agent.status();
    await agent.stop('SIGKILL');
    return [device, ...Object.values(pipelines)].map(({ uid, generation }) => `${uid}@${generation}`);
  }
  pod.mount(deviceWith('out'), 3, [pipelineTo('out', 'a', 2), pipelineTo('out', 'bb', 2)]);
  expect(await restart()).toEqual(['edge@3', 'a@2', 'bb@2']);

  pod.mount(deviceWith('out'), 3, [pipelineTo('out', 'a', 1)], 1);
  expect(await restart()).toEqual(['edge@3', 'a@2', 'bb@2']);

  const tooLarge = { ...deviceWith('out', 'new'), hugepages: { size: '900000Gi' } };
  pod.mount(tooLarge, 4, [pipelineTo('new', 'a', 3), pipelineTo('out', 'bb', 3)], -1);
  expect(await restart()).toEqual(['edge@3', 'a@2', 'bb@3']);
});

test('SIGTERM lets every packet inside leave', async () => {
  const [read, write] = ['in.pcap', 'out.pcap'].map((name) => join(scratchFolder(), name));
  writePcap(read, [frame()]);
  const device = {
    hugepages: { enabled: false },
    interfaces: [
      { name: 'in', pcap: { read, loop: true } },
      { name: 'out', pcap: { write } },
    ],
  };
  const pod = podFor(device);
  // An endless input and a slow stage keep the scheduler full.
  pod.mount(device, 1, [pipelineTo('out', 'a', 1, { stages: [{ name: 'slow', work: { cycles: 50_000 } }] })]);
  const agent = pod.start();
  const inside = async () => {
    const { received, transmitted } = (await agent.status()).report.pipelines.a;
    return received - transmitted;
  };
  await expect.poll(inside).toBeGreaterThan(0);

  expect(await agent.stop('SIGTERM')).toBe(0);
  const { received, transmitted } = agent.log.find(({ msg }) => msg === 'drained').report.pipelines.a;
  expect(transmitted).toBe(received);
  expect(readFrames(write)).toHaveLength(received);
});

test.each([
  ['a limit below the need', 2 ** 21, /needs 256Mi of hugepages, and the pod's limit is 2Mi: raise hugepages-2Mi/],
  ['a folder that holds no such pages', 2 ** 28, /is not a hugetlbfs of 2Mi pages/],
])('%s ends the agent before DPDK starts', async (_, limit, words) => {
  const device = { ...deviceWith('out'), hugepages: { size: '256Mi' } };
  const pod = podFor(device);
  pod.mount(device, 1, []);
  const agent = pod.start([`--huge-dir=${scratchFolder()}`, `--hugepage-limit=${limit}`]);
  expect(await agent.ended).toBe(1);
  expect(agent.log).toMatchObject([{ level: 'fatal', error: expect.stringMatching(words) }]);
  // EAL makes its folder here before anything else.
  expect(readdirSync(pod.runtime)).toEqual([]);
});
