/** In one pod, a container sends through a tap, testpmd loops the frames back by memif, and tcpdump sees them. */
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect } from 'vitest';
import { eventDevice, pipeline } from '../../support/run/evpipe.ts';
import { apply, createNamespace, get, kubectl, run, waitFor, WORKER } from './cluster.ts';
import { killContainer } from './nodes.ts';
import { orderedSteps } from './ordered-steps.ts';
import { IS_SOAK } from '../../support/soak.ts';

const NAMESPACE = 'sidecars';
const TOOLS = '/opt/tools';
const step = orderedSteps();

/** Copies the programs and their libraries to the node, which is much faster than loading one more image. */
async function copyToolsToNode() {
  const image = 'localhost/evpipe-stage:tests';
  await run(
    'docker',
    ['build', '--network=host', `--tag=${image}`, '-'],
    readFileSync('test/e2e/image/tests.Dockerfile', 'utf8'),
  );
  const pack = `programs=$(which tcpdump ip dpdk-testpmd) && mkdir /tools &&
    cp -L $programs $(ldd $programs | grep -o '=> /[^ ]*' | cut -c 4- | sort -u) /tools && tar -cC /tools .`;
  const unpack = `mkdir -p ${TOOLS} && tar -xC ${TOOLS}`;
  const copy = 'docker run --rm --network=none "$1" sh -c "$2" | docker exec --interactive "$3" sh -c "$4"';
  await run('bash', ['-o', 'pipefail', '-c', copy, '-', image, pack, WORKER, unpack]);
}

const container = (name: string, script: string, overrides = {}) => ({
  name,
  image: 'localhost/evpipe:dev',
  imagePullPolicy: 'Never',
  command: ['sh', '-ec', `PATH=${TOOLS}:$PATH\n${script}`],
  env: [
    // The image's own libraries come first, since DPDK cannot load two copies of a driver.
    { name: 'LD_LIBRARY_PATH', value: `/usr/lib/x86_64-linux-gnu:${TOOLS}` },
    { name: 'RUNTIME_DIRECTORY', value: '/tmp' },
  ],
  volumeMounts: [{ name: 'tools', mountPath: TOOLS }],
  resources: { requests: { cpu: '10m' } },
  ...overrides,
});

// This container fails unless the dataplane has created the tap before the container starts.
const tcpdump = container(
  'tcpdump',
  `ip address add 192.0.2.1/24 dev app0
   ip neighbour add 192.0.2.2 lladdr 02:00:00:00:00:02 dev app0 nud permanent
   exec tcpdump -Z root -i app0 -Q in -n -l -A --immediate-mode -s 256 -B 4096`,
  { securityContext: { runAsUser: 0, runAsNonRoot: false, capabilities: { add: ['NET_RAW', 'NET_ADMIN'] } } },
);

const testpmd = container(
  'testpmd',
  `cpus=$(awk '/^Cpus_allowed_list/ { print $2 }' /proc/self/status)
   exec nice dpdk-testpmd "--lcores=(0,1)@($cpus)" --no-pci --no-huge -m 128 --no-shconf --no-telemetry \\
     --vdev=net_memif0,role=server,socket=peer \\
     -- --total-num-mbufs=4096 --port-topology=loop --disable-link-check --no-flush-rx --stats-period=3600`,
  // testpmd busy-polls, and would take a whole CPU from the other tests.
  { resources: { requests: { cpu: '10m' }, limits: { cpu: '300m' } } },
);

const resources = [
  eventDevice({
    nodeSelector: { 'kubernetes.io/hostname': WORKER },
    // Other tests share the node's CPUs.
    resources: { requests: { cpu: '10m' } },
    interfaces: [
      { name: 'app', tap: { device: 'app0' } },
      { name: 'peer', memif: { role: 'client', socket: '@peer' } },
    ],
    podTemplate: {
      spec: { containers: [tcpdump, testpmd], volumes: [{ name: 'tools', hostPath: { path: TOOLS } }] },
    },
  }),
  pipeline('out', { ingress: [{ interface: 'app', match: 'udp port 7' }], egress: { interface: 'peer' } }),
  pipeline('back', { ingress: [{ interface: 'peer' }], egress: { interface: 'app' } }),
];

const pod = async () => (await get('pods', '-n', NAMESPACE)).items[0];
const statusOf = ({ status }, name: string) =>
  [...status.initContainerStatuses, ...status.containerStatuses].find((each) => each.name === name);

/** Returns a function that lists which of the datagrams tcpdump has seen. */
async function sendDatagrams(label: string, count: number) {
  const inPod = ['-n', NAMESPACE, (await pod()).metadata.name, '--container=tcpdump'];
  const send = `const socket = require('dgram').createSocket('udp4');
    const send = (n) => n < ${count} ? socket.send('<${label} ' + n + '>', 7, '192.0.2.2', () => send(n + 1)) : socket.close();
    send(0)`;
  await kubectl('exec', ...inPod, '--', 'node', '--eval', send);
  return async () => (await kubectl('logs', ...inPod)).match(new RegExp(`<${label} \\d+>`, 'g')) ?? [];
}

async function expectRoundTrips(label: string) {
  await expect.poll(async () => (await sendDatagrams(`${label}-probe`, 1))()).not.toEqual([]);
  await expect.poll(await sendDatagrams(label, 100)).toEqual(Array.from({ length: 100 }, (_, n) => `<${label} ${n}>`));
}

async function restart(name: string) {
  const before = await pod();
  const { restartCount } = statusOf(before, name);
  await killContainer({ spec: before.spec, status: { containerStatuses: [statusOf(before, name)] } });
  await expect
    .poll(async () => statusOf(await pod(), name))
    .toMatchObject({ restartCount: restartCount + 1, ready: true });
}

beforeAll(async () => {
  await createNamespace(NAMESPACE, 'privileged');
  await copyToolsToNode();
});

// Wait until the pod is deleted, since testpmd polls until then.
afterAll(async () => {
  await kubectl('delete', '-n', NAMESPACE, 'eventdevices', '--all', '--cascade=foreground');
  await kubectl('delete', 'namespace', NAMESPACE, '--wait=false');
});

step('the dataplane is a sidecar, and frames pass from a tap to testpmd and back to tcpdump', async () => {
  for (const each of resources) await apply({ ...each, metadata: { ...each.metadata, namespace: NAMESPACE } });
  await waitFor('condition=Ready', '-n', NAMESPACE, 'eventdevice/edge', 'pipeline/out', 'pipeline/back');
  expect((await pod()).spec.initContainers).toMatchObject([{ name: 'dataplane', restartPolicy: 'Always' }]);
  await expectRoundTrips('first');
});

// In an ordinary run, the dataplane suite's memif tests cover a restart of the peer.
if (IS_SOAK) {
  step('frames pass again after testpmd restarts', async () => {
    await restart('testpmd');
    await expectRoundTrips('new-peer');
    expect(statusOf(await pod(), 'dataplane').restartCount).toBe(0);
  });
}

step('frames pass again after the dataplane restarts, and tcpdump does not restart', async () => {
  await restart('dataplane');
  await expectRoundTrips('new-dataplane');
  expect(statusOf(await pod(), 'tcpdump').restartCount).toBe(0);
});
