import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PINNED_DEVICE_VARIABLE } from '../../../model/accepted-specs.ts';
import { API_VERSION } from '../../../crds/fields.ts';
import { SECRETS_VARIABLE } from '../../../model/pod-files.ts';
import { named, newAssociation, SECRET, secretsFolder, unseal, type Association } from '../../support/packets/esp.ts';
import { eventDevice, pipeline, startRun, toYaml } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { framePipe } from '../../support/run/live-dataplane.ts';
import { twoHostsAndMiddle } from '../../support/network/netns.ts';
import { readFrames } from '../../support/packets/pcap.ts';
import { startPodAgent } from '../../support/run/pod-agent.ts';

const secrets = [{ name: SECRET }];
const sealing = (association: Association, from: string, to: string) => ({
  device: 'edge',
  ingress: [{ interface: from }],
  stages: [{ name: 'seal', esp: { encrypt: { ...named(association), source: '::1', destination: '::2' } } }],
  egress: { interface: to },
});

test('a pod waits for a key, reloads it when it changes, survives a bad key, and never shows a key', async () => {
  const [first, second] = [newAssociation(256), newAssociation(256, 16)];
  const [keys, pipe, folder] = [secretsFolder(), framePipe(), scratchFolder()];
  const [specs, write] = [join(folder, 'specs.json'), join(folder, 'out')];
  const interfaces = [
    { name: 'files', pcap: { read: pipe.path, write } },
    { name: 'other', vdev: { args: 'net_null0,no-rx=1' } },
  ];
  const device = { name: 'edge', generation: 1, spec: { hugepages: { enabled: false }, interfaces, secrets } };
  const pipelines = [
    { name: 'tunnel', generation: 1, spec: sealing(first, 'files', 'files') },
    { name: 'bystander', generation: 1, spec: { ...sealing(first, 'other', 'other'), stages: [] } },
  ];
  writeFileSync(specs, JSON.stringify({ apiVersion: API_VERSION, device, pipelines }));
  const agent = startPodAgent([`--specs=${specs}`, '--log-level=debug'], {
    RUNTIME_DIRECTORY: folder,
    [PINNED_DEVICE_VARIABLE]: JSON.stringify(device),
    [SECRETS_VARIABLE]: keys.path,
  });
  const applyError = async () => (await agent.status()).applyError;
  const shown: string[] = [];
  async function sendOne(count: number) {
    pipe.send([frame()]);
    await expect.poll(async () => (await agent.status()).report.pipelines.tunnel.transmitted).toBe(count);
    for (const path of ['/status', '/plan', '/metrics', '/dump']) shown.push(await (await agent.get(path)).text());
  }

  expect(await applyError()).toMatch(/^Pipeline "tunnel", stage "seal": Secret "tunnel" .* no key "key-256"/);
  expect(Object.keys((await agent.status()).pipelines)).toEqual(['bystander']);
  keys.write(first);
  await expect.poll(applyError).toBeUndefined();
  await sendOne(1);
  keys.write(second, second.key.toString('hex').slice(0, -1));
  await expect.poll(applyError).toMatch(/key "key-256" of Secret "tunnel" is not 40, 56 or 72 hexadecimal digits/);
  await sendOne(2);
  keys.write(second);
  await expect.poll(applyError).toBeUndefined();
  await sendOne(3);
  expect(await agent.stop('SIGTERM')).toBe(0);

  const numbers = readFrames(write).map((bytes, index) => unseal([first, first, second][index], bytes).number);
  expect(numbers).toEqual([1, 2, 1]);
  const { settings } = JSON.parse(shown[1]).pipelines[0].hops[0].stages[0];
  const everything = [...shown, JSON.stringify(agent.log), Buffer.from(settings, 'base64').toString('hex')].join();
  for (const { key } of [first, second]) {
    const forms = [0, 1, 2].flatMap((start) =>
      (['hex', 'base64'] as const).map((encoding) => key.toString(encoding, start, start + 9)),
    );
    expect(forms.filter((form) => everything.includes(form))).toEqual([]);
  }
});

test('an offloaded checksum is completed before encryption, and an unsegmented GSO frame is dropped', async () => {
  const association = newAssociation(256);
  const { left, middle, right } = twoHostsAndMiddle();
  const arrived = await right.capture();
  const interfaces = ['wan', 'lan'].map((name) => ({ name, afPacket: { device: name } }));
  const run = startRun(['-f', '-', '--secrets', secretsFolder(association).path], {
    through: middle.through,
    input: toYaml([eventDevice({ interfaces, secrets }), pipeline('tunnel', sealing(association, 'wan', 'lan'))]),
  });
  await run.logged('running');

  const whole = frame({ payload: 'abc' });
  // With checksum offload, a sender leaves the sum of the pseudo-header in the field.
  const begun = Buffer.from(whole).fill(Buffer.from('ec52', 'hex'), 40, 42);
  const offload = { checksumStart: 34, checksumOffset: 6 };
  left.inject(
    [
      {
        frame: frame({ payload: Buffer.alloc(4000) }),
        offload: { ...offload, segments: { type: 'udp', bytes: 1000 } },
      },
      { frame: begun, offload },
    ],
    'eth0',
    { asSender: true },
  );
  await expect.poll(() => arrived().map((bytes) => unseal(association, bytes).inner)).toEqual([whole]);
  expect((await run.stop()).pipelines.tunnel.dropped).toEqual({ 'seal/unsegmented': 1 });
});
