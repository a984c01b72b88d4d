/** A real API server with a checkout's CRDs. These functions stand in for the DaemonSet controller and the kubelet. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { startApiServer } from '../support/tools/api-server.ts';
import { waitFor, type Checkout } from './checkout.ts';

export const NAMESPACE = 'network';
/** The EventDevice that gets a real agent. */
export const LIVE_DEVICE = 'live';

const API_VERSIONS = {
  EventDevice: 'evpipe.dev/v1alpha1',
  Pipeline: 'evpipe.dev/v1alpha1',
  ConfigMap: 'v1',
  DaemonSet: 'apps/v1',
  ServiceAccount: 'v1',
  Role: 'rbac.authorization.k8s.io/v1',
  RoleBinding: 'rbac.authorization.k8s.io/v1',
};

export const pluralOf = (kind: string) => `${kind.toLowerCase()}s`;
export const isResource = ({ apiVersion }) => apiVersion.startsWith('evpipe.dev/');
export const deviceOf = (daemonSet) => daemonSet.metadata.ownerReferences[0].name;

export function collectionPath(kind: string) {
  const apiVersion = API_VERSIONS[kind] ?? 'v1';
  return `/${apiVersion === 'v1' ? 'api' : 'apis'}/${apiVersion}/namespaces/${NAMESPACE}/${pluralOf(kind)}`;
}

export const pathOf = ({ kind, metadata }) => `${collectionPath(kind)}/${metadata.name}`;

export async function startCluster(checkout: Checkout) {
  const api = await startApiServer({ crds: false });
  checkout.onDispose(api.stop);
  for (const crd of await checkout.crds()) {
    await api.call('POST', '/apis/apiextensions.k8s.io/v1/customresourcedefinitions', crd);
  }
  await api.call('POST', '/api/v1/namespaces', { metadata: { name: NAMESPACE } });
  for (const kind of ['EventDevice', 'Pipeline']) {
    await waitFor(`the ${kind} CRD`, async () => (await api.request('GET', collectionPath(kind))).status === 200);
  }

  const patch = (path: string, body: object) => api.call('PATCH', path, body, 'application/merge-patch+json');

  async function list(...kinds: string[]) {
    const lists = await Promise.all(kinds.map((kind) => api.call('GET', collectionPath(kind))));
    return lists.flatMap(({ apiVersion, items }, index) =>
      items.map((item) => ({ apiVersion, kind: kinds[index], ...item })),
    );
  }

  /** Waits until `holds` is true of every EventDevice and Pipeline. */
  async function waitForResources(what: string, holds: (resource) => unknown) {
    let waiting: unknown[] = [];
    await waitFor(what, async () => {
      waiting = (await list('EventDevice', 'Pipeline')).filter((resource) => !holds(resource));
      return waiting.length === 0;
    }).catch((error) => {
      throw new Error(`${error.message}: ${JSON.stringify(waiting[0])}`);
    });
  }

  async function setDesiredNodes(daemonSet, desiredNumberScheduled: number) {
    const status = { observedGeneration: daemonSet.metadata.generation, desiredNumberScheduled };
    await patch(`${pathOf(daemonSet)}/status`, { status });
  }

  async function createPod(daemonSet, nodeName: string, status: object, port?: number) {
    const { metadata, spec } = structuredClone(daemonSet.spec.template);
    const { name, uid } = daemonSet.metadata;
    if (port) spec.containers[0].ports[0].containerPort = port;
    const ownerReferences = [{ apiVersion: 'apps/v1', kind: 'DaemonSet', name, uid, controller: true }];
    const pod = await api.call('POST', collectionPath('Pod'), {
      metadata: { ...metadata, name: `${name}-${nodeName}`, ownerReferences },
      spec: { ...spec, nodeName },
    });
    await patch(`${pathOf(pod)}/status`, { status });
  }

  /** Runs the agent with the pod template's arguments and environment. Its volumes become temporary folders. */
  async function startAgent(daemonSet, configMap) {
    const [{ args, env, volumeMounts }] = daemonSet.spec.template.spec.containers;
    const root = checkout.scratchFolder();
    const relocate = (text: string) =>
      text.startsWith('/') ? join(root, text) : text.replace(/^:\d+$/, '127.0.0.1:0');
    for (const { mountPath } of volumeMounts) mkdirSync(relocate(mountPath), { recursive: true });
    const mounted = dirname(relocate(args[args.indexOf('--specs') + 1]));
    for (const [key, text] of Object.entries<string>(configMap.data)) writeFileSync(join(mounted, key), text);

    const variables = Object.fromEntries(env.map(({ name, value }) => [name, relocate(value)]));
    const KUBECONFIG = await api.kubeconfigFor(NAMESPACE, daemonSet.spec.template.spec.serviceAccountName);
    const agent = checkout.start('evpipe-agent', args.map(relocate), { ...variables, KUBECONFIG });
    const url = await agent.url();
    const running = { phase: 'Running', podIP: '127.0.0.1', conditions: [{ type: 'Ready', status: 'True' }] };
    await createPod(daemonSet, 'node-0', running, Number(new URL(url).port));
    return { url, stop: agent.stop, runtimeFolder: variables.RUNTIME_DIRECTORY };
  }

  /** Every release's operator gets the same image, so that any change in a pod template is the operator's own. */
  function startOperator() {
    const args = ['--image=evpipe:fixed', '--image-pull-policy=IfNotPresent', '--listen=127.0.0.1:0'];
    const env = { KUBECONFIG: api.kubeconfig, POD_NAMESPACE: NAMESPACE, POD_NAME: 'operator' };
    return checkout.start('evpipe-operator', [...args, '--leader-elect', '--poll-interval=200ms'], env);
  }

  /** Reads all that the operator stores, without what the API server keeps for its own use. */
  async function readStored() {
    const objects = await list(...Object.keys(API_VERSIONS));
    for (const object of objects) {
      delete object.metadata.managedFields;
      delete object.metadata.resourceVersion;
      if (object.kind === 'DaemonSet') delete object.status;
    }
    return objects;
  }

  /** Writes straight to etcd, because the API server would assign new UIDs and generations and drop the status. */
  async function restore(objects) {
    const base64 = (text: string) => Buffer.from(text).toString('base64');
    for (const object of objects) {
      const key = `/registry/${isResource(object) ? 'evpipe.dev/' : ''}${pluralOf(object.kind)}/${NAMESPACE}/${object.metadata.name}`;
      const body = JSON.stringify({ key: base64(key), value: base64(JSON.stringify(object)) });
      const response = await fetch(`${api.etcdUrl}/v3/kv/put`, { method: 'POST', body });
      if (!response.ok) throw new Error(`etcd refused ${key}: ${await response.text()}`);
    }
    await waitFor('the restored objects', async () => (await readStored()).length === objects.length);
  }

  return {
    api,
    patch,
    list,
    waitForResources,
    setDesiredNodes,
    createPod,
    startAgent,
    startOperator,
    readStored,
    restore,
  };
}

export type Cluster = Awaited<ReturnType<typeof startCluster>>;
