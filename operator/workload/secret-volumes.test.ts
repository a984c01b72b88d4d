import { expect, test } from 'vitest';
import { SECRETS_VARIABLE } from '../../model/pod-files.ts';
import { checkDevice } from '../../model/admission/device.ts';
import { OPERATOR_RULES } from '../permissions.ts';
import { podTemplate } from './pod.ts';

function podWith(more: object) {
  const identity = { namespace: 'net', name: 'edge', uid: 'uid', generation: 1 };
  const spec = { interfaces: [{ name: 'out', discard: {} }], podTemplate: { spec: { containers: [{ name: 'app' }] } } };
  return podTemplate(checkDevice(identity, { ...spec, ...more }).value, { image: 'evpipe' }).spec;
}

test('each Secret is mounted where the agent looks, for the dataplane alone', () => {
  const names = ['tunnel', `${'long.'.repeat(50)}end`];
  const { volumes, initContainers, containers, securityContext } = podWith({
    secrets: names.map((name) => ({ name })),
  });
  const [{ env, volumeMounts, securityContext: own }] = initContainers;
  const folder = env.find(({ name }) => name === SECRETS_VARIABLE).value;

  for (const secretName of names) {
    const mount = volumeMounts.find(({ mountPath }) => mountPath === `${folder}/${secretName}`);
    // The kubelet would not update a subPath.
    expect(mount).toEqual({ name: expect.stringMatching(/^[-a-z0-9]{1,63}$/), mountPath: expect.any(String) });
    expect(volumes.find(({ name }) => name === mount.name).secret).toEqual({
      secretName,
      optional: true,
      defaultMode: 0o440,
    });
  }
  expect(securityContext.fsGroup).toBe(own.runAsGroup);
  expect(containers).toEqual([{ name: 'app' }]);
});

test('a device with no Secrets mounts none, and the operator may read none', () => {
  expect(JSON.stringify([podWith({}), OPERATOR_RULES])).not.toMatch(/secret/i);
});
