import { expect, test } from 'vitest';
import { PINNED_DEVICE_VARIABLE } from '../../model/accepted-specs.ts';
import { pluginPath, SECRETS_VARIABLE } from '../../model/pod-files.ts';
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

const checkPlugins = (plugins: object[]) =>
  checkDevice(
    { namespace: 'net', name: 'edge', uid: 'uid', generation: 1 },
    { interfaces: [{ name: 'out', discard: {} }], plugins },
  );

test("a ConfigMap's plug-in is mounted whole, where the agent looks for it", () => {
  const plugins = [
    { name: 'baked', file: '/opt/baked.so' },
    { name: 'mine', configMap: { name: 'code', key: 'stage.ts' } },
  ];
  const { volumes, containers } = podTemplate(checkPlugins(plugins).value, { image: 'any' }).spec;
  const [{ volumeMounts, env }] = containers;
  const pinned = JSON.parse(env.find(({ name }) => name === PINNED_DEVICE_VARIABLE).value).spec.plugins;
  const { name } = volumes.find(({ configMap }) => configMap?.name === 'code');

  expect(volumeMounts.filter((mount) => mount.name.includes('plugin'))).toEqual([
    { name, mountPath: '/etc/evpipe-plugins/mine' },
  ]);
  expect(pinned.map(pluginPath)).toEqual(['/opt/baked.so', '/etc/evpipe-plugins/mine/stage.ts']);
});

test.each([
  {},
  { file: 'stage.py' },
  { file: 'a.ts', configMap: { name: 'code', key: 'a.ts' } },
  { configMap: { name: 'code', key: '../a.ts' } },
])('the plug-in %j is refused', (source) => {
  expect(checkPlugins([{ name: 'mine', ...source }]).ok).toBe(false);
});
