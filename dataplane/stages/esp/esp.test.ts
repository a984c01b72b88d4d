import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { dataplaneSettings } from '../../../crds/event-device.ts';
import { pipelineSpec } from '../../../crds/pipeline.ts';
import { secretKeyRef } from '../../../crds/secrets.ts';
import { SECRETS_VARIABLE } from '../../../model/pod-files.ts';
import { named, newAssociation, SECRET, secretsFolder } from '../../../test/support/packets/esp.ts';
import { describeRefusal, planDevice, planPipelines } from '../../plan/index.ts';
import * as abi from './abi.ts';
import { readKey } from './keys.ts';

const association = newAssociation(256);
const encrypt = { ...named(association), source: '192.0.2.1', destination: '192.0.2.2' };

function plan(stage: object, ...more: object[]) {
  const interfaces = [{ name: 'wan', afPacket: { device: 'eth0' } }];
  const device = planDevice('edge', dataplaneSettings.parse({ workers: 2, interfaces, secrets: [{ name: SECRET }] }));
  const stages = [{ name: 'tunnel', ...stage }, ...more];
  const spec = pipelineSpec.parse({
    device: 'edge',
    ingress: [{ interface: 'wan' }],
    stages,
    egress: { interface: 'wan' },
  });
  return planPipelines(device.value, [{ name: 'test', spec }]);
}

test.each([
  [
    { esp: { encrypt: { ...encrypt, secretKeyRef: { name: 'other', key: 'a' } } } },
    /encrypt.secretKeyRef.name: .*does not declare Secret "other": add it to its spec.secrets, or use tunnel/,
  ],
  [{ esp: { encrypt: { ...encrypt, source: '192.0.2' } } }, /encrypt.source: "192.0.2" is not an IP address/],
  [{ esp: { encrypt: { ...encrypt, source: '::1' } } }, /encrypt.destination: the source is IPv6/],
  [{ esp: { decrypt: { associations: [association, association].map(named) } } }, /associations\[1\].spi: .* twice/],
  [{ esp: { encrypt }, schedule: 'ordered' }, /schedule: esp keeps state/],
])('%j is refused', (stage, message) => {
  expect(plan(stage).refusals.map(describeRefusal)).toEqual([expect.stringMatching(message)]);
});

test('only the cipher runs on several workers at once, and the next stage runs by flow', () => {
  const { hops } = plan({ esp: { encrypt } }, { name: 'next', work: { cycles: 1 } }).value.pipelines[0];
  expect(hops).toMatchObject([
    { schedule: 'atomic', flowKey: 'fixed' },
    { schedule: 'ordered', spreads: 'tunnel' },
    { schedule: 'atomic', flowKey: 'fixed', completes: 'tunnel' },
    { flowKey: 'fiveTuple' },
  ]);
});

test.each(['..', '.', '../other/key', '/etc/hostname', 'a/b', '..data', ''])(
  '"%s" is not a valid name for a Secret or a key',
  (path) => {
    expect(secretKeyRef.safeParse({ name: SECRET, key: path }).success).toBe(false);
    expect(secretKeyRef.safeParse({ name: path, key: 'key' }).success).toBe(false);
  },
);

test('a key must be hexadecimal, and errors never quote it', ({ onTestFinished }) => {
  const [folder, reference, digits] = [secretsFolder(), encrypt.secretKeyRef, association.key.toString('hex')];
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv(SECRETS_VARIABLE, undefined);
  expect(() => readKey(reference)).toThrow('give --secrets a folder that holds tunnel/key-256');
  vi.stubEnv(SECRETS_VARIABLE, folder.path);
  expect(() => readKey(reference)).toThrow('Secret "tunnel" is missing, or has no key "key-256"');
  mkdirSync(join(folder.path, SECRET, 'folder'));
  expect(() => readKey({ name: SECRET, key: 'folder' })).toThrow('cannot be read (EISDIR)');

  for (const text of ['', digits.slice(8), `${digits}00`, `${digits.slice(1)}g`, association.key.toString('base64')]) {
    folder.write(association, text);
    expect(() => readKey(reference)).toThrow(
      /^key "key-256" of Secret "tunnel" is not 40, 56 or 72 hexadecimal digits: make one with `openssl rand -hex 36`$/,
    );
  }
  folder.write(association, ` 0x${digits.toUpperCase()}\r\n`);
  expect(abi.key.decode(readKey(reference))).toEqual({ length: 36, bytes: new Uint8Array(association.key) });
});
