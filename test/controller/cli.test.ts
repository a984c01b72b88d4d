import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CAPTURE_SOCKET } from '../../model/capture-protocol.ts';
import {
  collectionPath,
  DEPLOYMENTS,
  NODES,
  PODS,
  ROLE_BINDINGS,
  ROLES,
  SERVICE_ACCOUNTS,
} from '../../kube/resources.ts';
import { json, parseListen, serve } from '../../service/http.ts';
import { apiServerIsMissing, freePorts } from '../support/tools/api-server.ts';
import { evpipe, startEvpipe } from '../support/run/evpipe.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startPodAgent } from '../support/run/pod-agent.ts';
import { startInTerminal } from '../support/run/terminal.ts';
import { useControlPlane } from './support/control-plane.ts';
import { filterStages } from './support/namespace.ts';
import { simulateNodes } from './support/nodes.ts';
import { inClusterEnvironment } from './support/operator-process.ts';
import { addPodAddress } from './support/pod-address.ts';
import { agentResponse, podFor, RUNNING } from './support/fakes.ts';

const CLEARS_SCREEN = '\u001b[2J\u009b2J';
const NO_CLUSTER = { HOME: '/nonexistent', KUBECONFIG: undefined, KUBERNETES_SERVICE_HOST: undefined };

describe.skipIf(apiServerIsMissing())('the command line', () => {
  const plane = useControlPlane();

  /** Uses in-cluster credentials, which saves each command the second that loading a kubeconfig takes. */
  const inPod = (kubeconfig = plane.api.kubeconfig) => ({ ...NO_CLUSTER, ...inClusterEnvironment(kubeconfig) });
  const runCli = (args: string[], env: object = inPod()) => evpipe(args, { env });

  async function accountWith(namespace, rules: object[]) {
    const metadata = { name: 'person' };
    await namespace.create(SERVICE_ACCOUNTS, { metadata });
    await namespace.create(ROLES, { metadata, rules });
    await namespace.create(ROLE_BINDINGS, {
      metadata,
      roleRef: { apiGroup: 'rbac.authorization.k8s.io', kind: 'Role', ...metadata },
      subjects: [{ kind: 'ServiceAccount', namespace: namespace.name, ...metadata }],
    });
    return inPod(await plane.api.kubeconfigFor(namespace.name, metadata.name));
  }
  const mayList = (group: string, ...resources: string[]) => ({ apiGroups: [group], resources, verbs: ['list'] });

  test('status draws what runs, what is refused and why, in the namespace of the chosen context', async () => {
    const { namespace, pipeline, device, agent } = await plane.running();
    agent.counts = { web: { transmitted: 4000, dropped: 321 } };
    agent.warnings = [`slow${CLEARS_SCREEN}`];
    await pipeline.edit({ stages: filterStages('udp') });
    await pipeline.until('Ready');
    await pipeline.edit({ stages: filterStages(`tcp${CLEARS_SCREEN}`) });
    await pipeline.until('InvalidFilter');
    await expect.poll(async () => (await pipeline.status()).packets?.received).toBe(4321);
    await expect.poll(async () => (await device.status()).warnings).toHaveLength(1);

    // kubectl takes each name from the first file that has it, and passes over files that are missing.
    const first = join(scratchFolder(), 'config');
    const context = { cluster: 'test', user: 'admin', namespace: namespace.name };
    writeFileSync(first, JSON.stringify({ contexts: ['test', 'ours'].map((name) => ({ name, context })) }));
    const KUBECONFIG = [first, '/nonexistent', plane.api.kubeconfig].join(':');
    const [text, asJson] = await Promise.all([
      runCli(['status', '--context', 'ours'], { ...NO_CLUSTER, KUBECONFIG }),
      runCli(
        ['status', 'web', '-n', namespace.name, '-o=json'],
        await accountWith(namespace, [mayList('evpipe.dev', 'pipelines')]),
      ),
    ]);

    expect(text.stdout).toContain(`EventDevice ${namespace.name}/edge  Ready`);
    expect(text.stdout).toContain('! node node-0: slow\\u001b[2J\\u009b2J');
    expect(text.stdout).toMatch(
      /Pipeline \S+\/web {2}InvalidFilter.*\n {2}✗ Accepted {2}✗ Programmed {2}✗ Ready {2}1\/1/,
    );
    expect(text.stdout).toMatch(/○ +a +vdev args=net_null0.*\n +│\n +● +pick +filter.*\n +│\n +○ +b /);
    expect(text.stdout).toContain('this graph shows generation 3, but generation 2 is running');
    expect(text.stdout).toContain('4,321 received, 4,000 transmitted, 321 dropped');
    expect(text.stdout + asJson.stdout).not.toMatch(/(?!\n)\p{Cc}/u);
    const steps = [{ id: 'ingress/a', next: ['stage/pick'] }, { next: ['egress/b'] }, { next: [] }];
    expect(JSON.parse(asJson.stdout)).toMatchObject({
      devices: [],
      pipelines: [{ name: 'web', generation: 3, steps }],
    });
  });

  test('top sums the rates of all nodes through the API server, and restores the terminal', async () => {
    const namespace = await plane.namespace();
    await namespace.createDevice();
    await namespace.createPipeline('web');
    await simulateNodes(namespace);
    await expect.poll(namespace.published).toEqual(['web@1']);
    const [podIP, specs, daemonSet] = [addPodAddress(), await namespace.specs(), await namespace.daemonSet().get()];
    const steady = (perSecond: number) => () => {
      const dropped = (performance.now() / 1000) * perSecond;
      return agentResponse(specs, { instance: 'one', counts: { web: { transmitted: 3 * dropped, dropped } } });
    };
    const agents = [steady(1000), steady(3000), () => ({ waitingFor: `net1${CLEARS_SCREEN}` })];
    for (const [index, answer] of agents.entries()) {
      const server = await serve(`${podIP}:0`, { '/status': () => json(answer()) });
      onTestFinished(server.close);
      const pod = await namespace.create(PODS, podFor(daemonSet, `node-${index}`, parseListen(server.address).port));
      await pod.patchStatus({ ...RUNNING, podIP });
    }

    const top = ['top', '-n', namespace.name];
    const terminal = startInTerminal([...top, '--interval=200ms'], { ...inPod(), NO_COLOR: '1' });
    const [sample, refused] = await Promise.all([
      runCli([...top, 'web', '-o', 'json']),
      runCli(top, await accountWith(namespace, [mayList('', 'pods')])),
    ]);
    const [{ pipelines, nodes }] = JSON.parse(sample.stdout).devices;
    expect(pipelines.web.received / 16_000).toBeCloseTo(1, 0);
    expect(pipelines.web.dropped['pick/filtered'] / pipelines.web.received).toBeCloseTo(0.25);
    expect(pipelines.web.received).toBe(nodes[0].rates.pipelines.web.received + nodes[1].rates.pipelines.web.received);
    expect(refused).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^.*cannot get resource "pods\/proxy".*\n$/),
    });

    await expect
      .poll(terminal.text)
      .toMatch(/^EventDevice \S+\/edge on 3 nodes\n[^]*pick\/filtered +\S+ +25\.0% +█{5}$/m);
    expect(terminal.text()).toContain('node-2: net1\\u001b[2J');
    expect(terminal.withColours()).not.toContain('\u001b');
    terminal.press('q');
    await expect.poll(terminal.text).toBe('exit 0');
  });

  test('a capture survives a settings edit, ends on a graph edit, and needs pods/exec', async () => {
    const { namespace, pipeline } = await plane.running({
      deviceSpec: {
        hugepages: { enabled: false },
        interfaces: [
          { name: 'a', vdev: { args: 'net_null0,no-rx=1' } },
          { name: 'b', discard: {} },
        ],
      },
    });
    await pipeline.edit({ stages: filterStages('udp') });
    await pipeline.until('Ready');
    const RUNTIME_DIRECTORY = scratchFolder();
    const flags = ['--specs=/dev/null', `--config-map=${namespace.name}/edge-dataplane`];
    const agent = startPodAgent(flags, { ...inClusterEnvironment(plane.api.kubeconfig), RUNTIME_DIRECTORY });
    const readOnly = await accountWith(namespace, [mayList('', 'pods'), mayList('evpipe.dev', 'pipelines')]);
    const refused = runCli(['capture', 'web', '-w', '-', '-n', namespace.name], readOnly);
    const generation = async () => (await agent.status()).pipelines.web?.generation;
    await expect.poll(generation).toBe(2);

    const capture = startEvpipe(['capture', 'web', '-w', '-', '--socket', join(RUNTIME_DIRECTORY, CAPTURE_SOCKET)]);
    await expect.poll(capture.stderr).toContain('capturing');
    await pipeline.edit({ stages: filterStages('tcp') });
    await expect.poll(generation).toBe(3);
    expect(agent.log.filter(({ ending }) => ending)).toEqual([]);
    await pipeline.edit({ stages: [] });
    expect(await capture.ended).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('an edit rebuilt the dataplane'),
    });
    expect(await generation()).toBe(4);
    expect(await refused).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/^a capture is forbidden .*\n$/),
    });
  });

  test('doctor reports each problem in a cluster with its fix, and skips the checks that RBAC forbids', async () => {
    const namespace = await plane.namespace();
    const { api } = plane;
    const labels = { 'pod-security.kubernetes.io/enforce': 'baseline' };
    await api.call(
      'PATCH',
      `/api/v1/namespaces/${namespace.name}`,
      { metadata: { labels } },
      'application/merge-patch+json',
    );
    await namespace.createDevice({ interfaces: [{ name: 'a', afPacket: { device: 'net1' } }] });
    await namespace.createDevice({ nodeSelector: { rack: 'none' } }, 'lost');

    const address = addPodAddress();
    const tls = { cert: readFileSync(api.certificate), key: readFileSync(api.certificate.replace(/crt$/, 'key')) };
    async function addNode(name: string, cpuManagerPolicy: string, hugepages: string, spec = {}) {
      const kubelet = createServer(tls, (_, response) =>
        response.end(JSON.stringify({ kubeletconfig: { cpuManagerPolicy } })),
      );
      await once(kubelet.listen(0, address), 'listening');
      onTestFinished(() => void kubelet.close());
      const status = {
        addresses: [{ type: 'InternalIP', address }],
        daemonEndpoints: { kubeletEndpoint: { Port: kubelet.address().port } },
        allocatable: { cpu: '4', memory: '8Gi', 'hugepages-2Mi': hugepages },
        nodeInfo: { operatingSystem: 'linux', architecture: 'amd64' },
      };
      await api.call('POST', collectionPath(NODES), { metadata: { name }, spec, status });
    }
    await addNode('tuned', 'static', '1Gi');
    await addNode('plain', 'none', '0');
    await addNode('control', 'none', '0', { taints: [{ key: 'control-plane', effect: 'NoSchedule' }] });
    const ours = { 'app.kubernetes.io/name': 'evpipe', 'app.kubernetes.io/component': 'operator' };
    const operator = await namespace.create(DEPLOYMENTS, {
      metadata: { name: 'operator', labels: { ...ours, 'app.kubernetes.io/version': '0.0.1' } },
      spec: {
        selector: { matchLabels: ours },
        template: { metadata: { labels: ours }, spec: { containers: [{ name: 'it', image: 'it' }] } },
      },
    });
    await operator.patchStatus({ replicas: 1, readyReplicas: 1, availableReplicas: 1 });

    const [all, restricted] = await Promise.all([
      runCli(['doctor', '-n', namespace.name, '-o', 'json']),
      runCli(['doctor', '-n', namespace.name], await accountWith(namespace, [mayList('evpipe.dev', 'eventdevices')])),
    ]);
    const lines = JSON.parse(all.stdout).findings.map(
      ({ verdict, found, mend = '' }) => `${verdict}: ${found} | ${mend}`,
    );
    const patterns = [
      /^ok: v1\./,
      /^warn: \S+\/operator is 0\.0\.1, and this command is/,
      /^ok: 3 nodes/,
      /^fail: .*edge needs \d+Mi of hugepages-2Mi, but less is allocatable on plain \| reserve \d+ pages/,
      /^fail: .*lost matches no node/,
      /^ok: 1 of 3 nodes with 1Gi/,
      /^ok: the policy is static on tuned \|/,
      /^warn: the policy is none on plain, .*cpuManagerPolicy: static/,
      /^fail: .* is baseline, which rejects the pods of edge \(NET_RAW\) \| run kubectl label/,
      /^fail: 2 EventDevices not ready/,
      /^ok: no Pipeline/,
      /^ok: you may use evpipe top/,
      /^ok: you may use evpipe capture/,
    ];
    expect(lines).toEqual(patterns.map((pattern) => expect.stringMatching(pattern)));
    expect(all.status).toBe(1);
    expect(restricted.stdout).toMatch(/Nodes +\? you may not list resource "nodes"/);
    expect(restricted.stdout).toMatch(/! you may not use evpipe capture\n +→ ask for permission to create pods\/exec/);
    expect(restricted.status).toBe(0);
  });

  test('a missing cluster, a missing permission or a wrong name gives a one-line error', async () => {
    const { namespace } = await plane.running();
    const nobody = await accountWith(namespace, []);
    const away = { ...inPod(), KUBERNETES_SERVICE_PORT: String((await freePorts(1))[0]) };
    const cases = [
      [['status'], NO_CLUSTER, 'found no kubeconfig'],
      [['top'], away, 'cannot reach the cluster at https://127.0.0.1'],
      [
        ['doctor', '--kubeconfig', plane.api.kubeconfig, '--context=prod'],
        NO_CLUSTER,
        'no context "prod" (available contexts: test',
      ],
      [['doctor'], nobody, 'cannot list resource "eventdevices"'],
      [['status', 'webb'], inPod(), 'did you mean "web"?'],
    ];
    await Promise.all(
      cases.map(async ([args, env, words]) => {
        const { status, stdout, stderr } = await runCli([...args, '-n', namespace.name], env);
        expect([status, stdout, ...stderr.split('\n')]).toEqual([1, '', expect.stringContaining(words), '']);
      }),
    );
  });
});
