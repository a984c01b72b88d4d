/** Starts a checkout's operator and agent on the objects that a release stored. */
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { readYaml, waitFor, type Checkout } from '../checkout.ts';
import {
  collectionPath,
  deviceOf,
  isResource,
  LIVE_DEVICE,
  NAMESPACE,
  startCluster,
  type Cluster,
} from '../cluster.ts';
import { Facts } from '../facts.ts';

/** The files in a release's `facts` folder that come from this probe. */
export const UPGRADE_FACTS = ['cluster-commands', 'metrics', 'routes'];

/** The labels whose values queries and alerts match on. */
const ENUM_LABELS = ['reason', 'kind', 'state', 'result', 'percentile', 'pages', 'scope'];

const getJson = async (url: string) => (await fetch(url)).json();

async function addRoutes(facts: Facts, program: string, url: string, routes: string[]) {
  for (const route of routes) {
    const response = await fetch(url + route);
    facts.add(`${program} GET ${route}`, response.status, response.headers.get('content-type')?.split(';')[0]);
    await response.arrayBuffer();
  }
}

async function addMetrics(facts: Facts, program: string, url: string) {
  for (const line of (await (await fetch(`${url}/metrics`)).text()).split('\n')) {
    const [, name, type, labels = ''] = /^(?:# TYPE )?(\w+)(?: ([a-z]+)$|\{(.*)\})?/.exec(line) ?? [];
    // Node's own metrics change with Node.
    if (!name || name.startsWith('nodejs_')) continue;
    facts.add(`${program} ${name}`, ...(type ? [type] : []));
    for (const [, label, value] of labels.matchAll(/(\w+)="(.*?)"/g)) {
      facts.add(`${program} ${name}`, `label ${label}`);
      // Which reasons and results have been counted by now depends on timing, except in these.
      if (ENUM_LABELS.includes(label) && !/^evpipe_operator_(?!device_|pipeline_)/.test(name))
        facts.add(`${program} ${name}`, `${label}=${value}`);
    }
  }
}

/** The API server does not proxy to loopback, so `top` gets a server that sends those requests to the agent itself. */
async function runTop(checkout: Checkout, { api }: Cluster, agentUrl: string) {
  const server = createServer(async ({ url = '' }, response) => {
    const [, route] = url.split('/proxy');
    const answer = route ? await getJson(agentUrl + route) : (await api.request('GET', url)).body;
    response.setHeader('content-type', 'application/json').end(JSON.stringify(answer));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  checkout.onDispose(() => server.close());
  const cluster = {
    server: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    'insecure-skip-tls-verify': true,
  };
  const kubeconfig = join(checkout.scratchFolder(), 'kubeconfig');
  const contexts = [{ name: 'test', context: { cluster: 'test' } }];
  writeFileSync(kubeconfig, JSON.stringify({ clusters: [{ name: 'test', cluster }], contexts }));
  return checkout.json('top', '--kubeconfig', kubeconfig, '--context=test', '-A', '--interval=200ms', '--count=1');
}

async function observeCommands(checkout: Checkout, cluster: Cluster, agent: { url: string; runtimeFolder: string }) {
  const flags = ['--kubeconfig', cluster.api.kubeconfig, '-n', NAMESPACE];
  // With a node, doctor makes all its checks. This one has no address, so the API server calls no kubelet.
  await cluster.api.call('POST', '/api/v1/nodes', { metadata: { name: 'node-0' } });
  const socket = join(agent.runtimeFolder, 'capture.sock');
  const [status, doctor, top, capture] = await Promise.all([
    checkout.json('status', ...flags),
    checkout.start('evpipe', ['doctor', ...flags, '-o', 'json']).ended,
    runTop(checkout, cluster, agent.url),
    checkout.json(
      'capture',
      'checked',
      '--socket',
      socket,
      '-c',
      '1',
      '-w',
      join(checkout.scratchFolder(), 'out.pcap'),
    ),
  ]);
  const facts = new Facts();
  facts.addJson('status', status, /\.steps\[\]\.(id|role)$/);
  for (const {
    name,
    status: { conditions, problems = [], acceptedGeneration },
  } of [...status.devices, ...status.pipelines]) {
    facts.add(`status of ${name}`, ...conditions.map(({ type, status, reason }) => `${type}=${status} ${reason}`));
    facts.add(`status of ${name}`, ...problems.map(({ node, reason }) => `${node} ${reason}`));
    facts.add(`status of ${name}`, `acceptedGeneration ${acceptedGeneration ?? 'none'}`);
  }
  facts.addJson('doctor', JSON.parse(doctor.stdout), /\.(check|verdict)$/);
  facts.add('doctor with a fault', `exit ${doctor.status}`);
  facts.addJson('top', top);
  facts.addJson('capture', capture, /\.reason$/);
  return facts;
}

/** Creates the failing pods, and reports how many nodes each DaemonSet has. */
async function startPods(cluster: Cluster, release: string) {
  const [failing] = readYaml(join(release, 'inputs/cluster/failing-pods.yaml'));
  for (const daemonSet of await cluster.list('DaemonSet')) {
    const statuses = failing[deviceOf(daemonSet)] ?? [];
    for (const [index, status] of statuses.entries()) await cluster.createPod(daemonSet, `node-${index}`, status);
    await cluster.setDesiredNodes(daemonSet, statuses.length || 1);
  }
}

export async function upgrade(checkout: Checkout, release: string) {
  const stored = readYaml(join(release, 'stored.yaml'));
  const cluster = await startCluster(checkout);
  await cluster.restore(stored);
  const restored = await cluster.readStored();

  const refusals: string[] = [];
  for (const { apiVersion, kind, metadata, spec } of stored.filter(isResource)) {
    const path = `${collectionPath(kind)}?dryRun=All&fieldValidation=Strict`;
    const { status, body } = await cluster.api.request('POST', path, {
      apiVersion,
      kind,
      metadata: { name: 'copy' },
      spec,
    });
    if (status !== 201) refusals.push(`${kind} ${metadata.name}: ${body.message}`);
  }

  // The agent starts first, so what it reads is the release's ConfigMap.
  const [daemonSet, configMap] = ['DaemonSet', 'ConfigMap'].map((kind) =>
    stored.find((object) => object.kind === kind && deviceOf(object) === LIVE_DEVICE),
  );
  const agent = await cluster.startAgent(daemonSet, configMap);
  await startPods(cluster, release);
  const agentStatus = await waitFor('packets in the agent', async () => {
    const status = await getJson(`${agent.url}/status`);
    if (status.applyError) throw new Error(`the agent refuses the stored specs: ${status.applyError}`);
    return status.report.generators?.load.returned > 50 && status;
  });

  const operator = cluster.startOperator();
  const operatorUrl = await operator.url();
  // The stored statuses show no nodes, so one that shows some was written by this operator.
  const wasDeployed = new Set(
    stored.filter(({ status }) => status?.acceptedGeneration).map(({ metadata }) => metadata.uid),
  );
  await cluster.waitForResources('the operator to write a status', ({ metadata, spec, status }) => {
    if (!wasDeployed.has(metadata.uid)) return true;
    return (spec.device ?? metadata.name) === LIVE_DEVICE ? status.nodes?.ready > 0 : status.nodes?.desired > 0;
  });

  const commands = await observeCommands(checkout, cluster, agent);
  const [metrics, routes] = [new Facts(), new Facts()];
  await addMetrics(metrics, 'agent', agent.url);
  await addMetrics(metrics, 'operator', operatorUrl);
  await addRoutes(routes, 'agent', agent.url, ['/metrics', '/status', '/plan', '/dump', '/healthz', '/readyz']);
  await addRoutes(routes, 'operator', operatorUrl, ['/metrics', '/healthz', '/readyz']);
  routes.addJson('agent /status', agentStatus, /\.(uid|generation|driver)$/);
  routes.addJson('agent /plan', await getJson(`${agent.url}/plan`));
  routes.add('operator on SIGTERM', `exit ${(await operator.stop('SIGTERM')).status}`);
  routes.add('agent on SIGTERM', `exit ${(await agent.stop('SIGTERM')).status}`);

  const facts = { 'cluster-commands': commands, metrics, routes };
  return { stored, restored, refusals, reconciled: await cluster.readStored(), facts };
}
