import { expect, test } from 'vitest';
import { PINNED_DEVICE_VARIABLE } from '../../model/accepted-specs.ts';
import { pluginPath } from '../../model/pod-files.ts';
import { checkDevice } from '../../model/admission/device.ts';
import { podTemplate } from './pod.ts';

const check = (plugins: object[]) =>
  checkDevice(
    { namespace: 'net', name: 'edge', uid: 'uid', generation: 1 },
    { interfaces: [{ name: 'out', discard: {} }], plugins },
  );

test("a ConfigMap's plug-in is mounted whole, where the agent looks for it", () => {
  const plugins = [
    { name: 'baked', file: '/opt/baked.so' },
    { name: 'mine', configMap: { name: 'code', key: 'stage.ts' } },
  ];
  const { volumes, containers } = podTemplate(check(plugins).value, { image: 'any' }).spec;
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
  expect(check([{ name: 'mine', ...source }]).ok).toBe(false);
});
