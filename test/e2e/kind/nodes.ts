/** Injects faults from inside the cluster's nodes, which works without the API server. */
import { vi } from 'vitest';
import { CONTROL_PLANE, kubectl, run } from './cluster.ts';

const MANIFEST = '/etc/kubernetes/manifests/kube-apiserver.yaml';
const DISABLED_MANIFEST = '/etc/kubernetes/kube-apiserver.yaml';

export const onNode = (node: string, ...command: string[]) => run('docker', ['exec', node, ...command]);

/** Sends SIGKILL to the first container of a pod. */
export function killContainer({ spec, status }) {
  const id = status.containerStatuses[0].containerID.replace('containerd://', '');
  return onNode(spec.nodeName, 'ctr', '--namespace=k8s.io', 'tasks', 'kill', '--signal=SIGKILL', id);
}

const apiServerAnswers = () =>
  kubectl('get', '--raw=/readyz', '--request-timeout=5s').then(
    () => true,
    () => false,
  );

/** Kills the API server, and lets the kubelet start it again only after `body`. */
export async function withoutApiServer(apiServerPod, body: () => Promise<void>) {
  const polling = { timeout: 180_000, interval: 500 };
  await onNode(CONTROL_PLANE, 'mv', MANIFEST, DISABLED_MANIFEST);
  try {
    // The kubelet may have stopped the container already.
    await killContainer(apiServerPod).catch(() => {});
    await vi.waitUntil(async () => !(await apiServerAnswers()), polling);
    await body();
    if (await apiServerAnswers()) throw new Error('the API server came back by itself');
  } finally {
    await onNode(CONTROL_PLANE, 'mv', DISABLED_MANIFEST, MANIFEST);
    await vi.waitUntil(apiServerAnswers, polling);
  }
}
