import { describe, expect, test } from 'vitest';
import { describeRefusal } from '../../dataplane/plan/index.ts';
import { checkDevice } from '../../model/admission/device.ts';
import { daemonSet } from './objects.ts';

const identity = { namespace: 'net', name: 'edge', uid: 'uid', generation: 1 };
const check = (spec) => checkDevice(identity, { interfaces: [{ name: 'out', discard: {} }], ...spec });
const build = (spec = {}) => daemonSet(check(spec).value, { image: 'default', imagePullPolicy: 'Never' });
const podOf = (spec = {}) => build(spec).manifest.spec.template.spec;
const dataplaneOf = (spec = {}) => podOf(spec).containers[0];
const withDataplane = (changes) => ({ podTemplate: { spec: { containers: [{ name: 'dataplane', ...changes }] } } });

describe('resources', () => {
  test('hugepages are requested, mounted and passed in the arguments of the agent', () => {
    const { containers, volumes } = podOf({ hugepages: { pageSize: '1Gi', size: '2Gi' } });
    const [{ args, resources, volumeMounts }] = containers;
    const volume = volumes.find(({ emptyDir }) => emptyDir?.medium === 'HugePages-1Gi');
    const { mountPath } = volumeMounts.find(({ name }) => name === volume.name);
    expect(resources.limits).toEqual({ cpu: '1', memory: '512Mi', 'hugepages-1Gi': '2Gi' });
    expect(args.join(' ')).toBe(
      `--specs /etc/evpipe/specs.json --config-map net/edge-dataplane --listen :9464 --huge-dir ${mountPath} --hugepage-limit ${2 ** 31}`,
    );
  });

  test("without hugepages DPDK's memory is ordinary memory, and the distributor has a CPU of its own", () => {
    const spec = { driver: 'distributor', workers: 2, hugepages: { enabled: false, size: '100Mi' } };
    const amounts = { cpu: '3', memory: '612Mi' };
    expect(dataplaneOf(spec).resources).toEqual({ requests: amounts, limits: amounts });
    expect(JSON.stringify(podOf(spec))).not.toMatch(/huge(pages)?-/i);
  });

  test('spareCpu adds a CPU, and tells the agent how many CPUs are requested', () => {
    const cpus = (spec) => {
      const { resources, env } = dataplaneOf({ workers: 2, ...spec });
      const told = env.find(({ name }) => name === 'EVPIPE_CPU_REQUEST')?.value;
      return [resources.requests.cpu, resources.limits.cpu, told];
    };
    expect(cpus({ spareCpu: true })).toEqual(['3', '3', '3']);
    expect(cpus({ spareCpu: true, resources: { requests: { cpu: '500m' } } })).toEqual(['500m', '3', '0.5']);
    expect(cpus({ spareCpu: false })).toEqual(['2', '2', undefined]);
  });

  test.each([
    [{ limits: { cpu: '500m' } }, 'cpu', '500m', '500m'],
    [{ requests: { cpu: '100m' } }, 'cpu', '100m', '1'],
    [{ requests: { cpu: 4 } }, 'cpu', '4', '4'],
    [{ requests: { memory: '1G' } }, 'memory', '1G', '1G'],
    [{ requests: { 'example.com/nic': 1 } }, 'example.com/nic', '1', '1'],
  ])('%j gives %s the request %s and the limit %s', (resources, name, request, limit) => {
    const { requests, limits } = dataplaneOf({ resources }).resources;
    expect([requests[name], limits[name]]).toEqual([request, limit]);
  });
});

test('the dataplane runs as non-root by default, and as root with only NET_RAW for afPacket', () => {
  const afPacket = { interfaces: [{ name: 'wan', afPacket: { device: 'eth0' } }] };
  const confined = { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true };
  expect(dataplaneOf().securityContext).toMatchObject({ ...confined, runAsUser: 65532 });
  expect(dataplaneOf().securityContext.capabilities).toEqual({ drop: ['ALL'] });
  expect(dataplaneOf(afPacket).securityContext).toMatchObject({ ...confined, runAsUser: 0 });
  expect(dataplaneOf(afPacket).securityContext.capabilities).toEqual({ drop: ['ALL'], add: ['NET_RAW'] });
});

test('the image and the placement reach the pod', () => {
  const placement = { nodeSelector: { a: 'b' }, tolerations: [{ operator: 'Exists' }], affinity: { podAffinity: {} } };
  expect(podOf({ ...placement, image: 'mine' })).toMatchObject({ ...placement, containers: [{ image: 'mine' }] });
  expect(dataplaneOf()).toMatchObject({ image: 'default', imagePullPolicy: 'Never' });
});

test('the revision changes with what the dataplane reads, and not with the update strategy', () => {
  const { revision, manifest } = build({ updateStrategy: { rollingUpdate: { maxUnavailable: '10%' } } });
  expect(manifest.spec.updateStrategy.rollingUpdate).toEqual({ maxSurge: 0, maxUnavailable: '10%' });
  expect(build().revision).toBe(revision);
  expect(build({ idle: 'spin' }).revision).not.toBe(revision);
});

test("the pod holds its device's settings, which neither podTemplate nor variable expansion can change", () => {
  const interfaces = [{ name: 'out', pcap: { write: '/tmp/$(RUNTIME_DIRECTORY)$$' } }];
  const { env } = dataplaneOf({ interfaces, ...withDataplane({ env: [{ name: 'EVPIPE_DEVICE', value: '{}' }] }) });
  const [pinned, ...others] = env.filter(({ name }) => name === 'EVPIPE_DEVICE');
  expect(others).toEqual([]);
  expect(pinned.value).not.toContain('$');
  expect(JSON.parse(pinned.value)).toMatchObject({ name: 'edge', uid: 'uid', spec: { interfaces } });
});

describe('podTemplate', () => {
  test('adds to lists, merges objects and removes with null', () => {
    const changes = {
      env: [{ name: 'EXTRA', value: '1' }],
      securityContext: { capabilities: { add: ['NET_ADMIN'] } },
      livenessProbe: null,
    };
    const { env, securityContext, livenessProbe } = dataplaneOf(withDataplane(changes));
    expect(env.map(({ name }) => name)).toEqual(['RUNTIME_DIRECTORY', 'EXTRA', 'EVPIPE_DEVICE']);
    expect(securityContext.capabilities).toEqual({ drop: ['ALL'], add: ['NET_ADMIN'] });
    expect(livenessProbe).toBeUndefined();
  });

  test('puts the dataplane after init containers and before app containers, which wait until it is ready', () => {
    const spec = { initContainers: [{ name: 'set-up' }], containers: [{ name: 'app' }] };
    expect(podOf({ podTemplate: { spec } })).toMatchObject({
      initContainers: [
        { name: 'set-up' },
        { name: 'dataplane', restartPolicy: 'Always', startupProbe: { httpGet: { path: '/readyz' } } },
      ],
      containers: [{ name: 'app' }],
    });
  });

  test.each([
    ['spec.containers[0].securityContext.privileged', withDataplane({ securityContext: { privileged: true } })],
    ['spec.containers[0].args', withDataplane({ args: [] })],
    ['spec.containers[0].resources', withDataplane({ resources: {} })],
    ['spec.containers', { podTemplate: { spec: { containers: 'none' } } }],
    ['spec.containers[1].name', { podTemplate: { spec: { containers: [{ name: 'a' }, { name: 'a' }] } } }],
    ['spec.initContainers[0]', { podTemplate: { spec: { initContainers: [{ name: 'dataplane' }] } } }],
    ['spec.serviceAccountName', { podTemplate: { spec: { serviceAccountName: 'admin' } } }],
    ['metadata.labels.evpipe.dev/device', { podTemplate: { metadata: { labels: { 'evpipe.dev/device': 'x' } } } }],
  ])('is refused at %s', (field, spec) => {
    expect(check(spec).refusals.map((each) => describeRefusal(each).split(': ')[0])).toEqual([
      `spec.podTemplate.${field}`,
    ]);
  });
});
