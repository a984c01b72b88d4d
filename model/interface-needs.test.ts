import { describe, expect, test } from 'vitest';
import { describeRefusal } from '../dataplane/plan/index.ts';
import { checkDevice } from './admission/device.ts';
import { podTemplate } from '../operator/workload/pod.ts';

const NETWORKS = 'k8s.v1.cni.cncf.io/networks';

function check(kinds: object[], more = {}) {
  const interfaces = kinds.map((kind, index) => ({ name: `i${index}`, ...kind }));
  return checkDevice({ namespace: 'net', name: 'edge', uid: 'uid', generation: 1 }, { interfaces, ...more });
}

function build(kinds: object[], more = {}) {
  const { metadata, spec } = podTemplate(check(kinds, more).value, { image: 'evpipe' });
  const container = (name: string) =>
    [...(spec.initContainers ?? []), ...spec.containers].find((it) => it.name === name);
  const volumeAt = (name: string, path: string) => {
    const mounts = container(name).volumeMounts?.filter(({ mountPath }) => mountPath === path) ?? [];
    return mounts.flatMap((mount) => spec.volumes.filter((volume) => volume.name === mount.name));
  };
  return { metadata, spec, dataplane: container('dataplane'), volumeAt };
}

const withContainers = (...containers: object[]) => ({ podTemplate: { spec: { containers } } });
const nic = (network?: string) => ({ pci: { resource: 'intel.com/dpdk', network } });

test.each([
  [[{ memif: { socket: '/run/memif/a.sock' } }], 65532, undefined, '517Mi'],
  [[{ tap: { device: 'a' } }], 0, ['NET_ADMIN'], '512Mi'],
  [[{ afXdp: { device: 'a' } }], 0, ['BPF', 'IPC_LOCK', 'NET_ADMIN', 'NET_RAW'], '524Mi'],
  [[{ generator: { flows: 2 ** 20 } }], 65532, undefined, '630Mi'],
  [[nic()], 0, ['IPC_LOCK'], '512Mi'],
  [[{ tap: { device: 'a' } }, { afPacket: { device: 'b' } }], 0, ['NET_ADMIN', 'NET_RAW'], '520Mi'],
])('%j runs as user %i with %j and %s', (kinds, runAsUser, add, memory) => {
  const { securityContext, resources } = build(kinds).dataplane;
  expect(securityContext).toMatchObject({ runAsUser, allowPrivilegeEscalation: false });
  expect(securityContext.capabilities).toEqual({ drop: ['ALL'], add });
  expect(resources.limits.memory).toBe(memory);
});

test("a tap brings the host's tun device, to the dataplane alone", () => {
  const { volumeAt } = build([{ tap: { device: 'a' } }], withContainers({ name: 'app' }));
  expect(volumeAt('dataplane', '/dev/net/tun')).toMatchObject([{ hostPath: { type: 'CharDevice' } }]);
  expect(volumeAt('app', '/dev/net/tun')).toEqual([]);
});

describe('memif', () => {
  test.each(['/run/memif', '/tmp'])('every container shares one volume at %s', (folder) => {
    const sockets = ['a', 'b'].map((name) => ({ memif: { socket: `${folder}/${name}.sock` } }));
    const { volumeAt } = build(sockets, withContainers({ name: 'app' }));
    expect(volumeAt('dataplane', folder)).toMatchObject([{ emptyDir: {} }]);
    expect(volumeAt('app', folder)).toEqual(volumeAt('dataplane', folder));
  });

  test("an abstract socket, or one in podTemplate's own mount, adds no volume", () => {
    const own = withContainers({ name: 'dataplane', volumeMounts: [{ name: 'host', mountPath: '/run/vpp/' }] });
    const { spec } = build([{ memif: {} }, { memif: { socket: '/run/vpp/memif/a.sock' } }], own);
    expect(spec.volumes).toEqual(build([{ discard: {} }]).spec.volumes);
  });
});

describe('pci', () => {
  test('requests a device for each interface, joins the networks, and shows the agent their status', () => {
    const { metadata, dataplane, volumeAt } = build([nic('red'), nic('shared/blue')]);
    expect(dataplane.resources).toMatchObject({
      requests: { 'intel.com/dpdk': '2' },
      limits: { 'intel.com/dpdk': '2' },
    });
    expect(JSON.parse(metadata.annotations[NETWORKS])).toEqual([
      { name: 'red' },
      { name: 'blue', namespace: 'shared' },
    ]);
    const [, folder, path] = /--network-status (\S+)\/(\S+)/.exec(dataplane.args.join(' '));
    const fieldRef = { fieldPath: "metadata.annotations['k8s.v1.cni.cncf.io/network-status']" };
    expect(volumeAt('dataplane', folder)).toMatchObject([{ downwardAPI: { items: [{ path, fieldRef }] } }]);
  });

  test.each([
    'macvlan@wan0, net/red',
    '[{"name": "macvlan", "interface": "wan0"}, {"name": "red", "namespace": "net"}]',
  ])("keeps podTemplate's networks %s first, and adds none twice", (given) => {
    const more = { podTemplate: { metadata: { annotations: { [NETWORKS]: given } } } };
    expect(JSON.parse(build([nic('blue'), nic('red')], more).metadata.annotations[NETWORKS])).toEqual([
      { name: 'macvlan', interface: 'wan0' },
      { name: 'red', namespace: 'net' },
      { name: 'blue' },
    ]);
  });

  test.each([
    ['the pci interfaces take 2', { resources: { limits: { 'intel.com/dpdk': 1 } } }],
    ['or a JSON list', { podTemplate: { metadata: { annotations: { [NETWORKS]: '[{"name": ' } } } }],
  ])('refuses settings that would leave a device out: %s', (words, more) => {
    expect(check([nic('red'), nic('blue')], more).refusals.map(describeRefusal)).toEqual([
      expect.stringContaining(words),
    ]);
  });
});
