/** Faults, made from inside the cluster's nodes so that they need no API server. */
import { vi } from 'vitest';
import { CONTROL_PLANE, kubectl, run } from './cluster.ts';

const MANIFEST = '/etc/kubernetes/manifests/kube-apiserver.yaml';
const SET_ASIDE = '/etc/kubernetes/kube-apiserver.yaml';

export const onNode = (node: string, ...command: string[]) => run('docker', ['exec', node, ...command]);

/** Sends SIGKILL to the one container of a pod. */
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
  const patience = { timeout: 180_000, interval: 500 };
  await onNode(CONTROL_PLANE, 'mv', MANIFEST, SET_ASIDE);
  try {
    // The kubelet may have ended it first.
    await killContainer(apiServerPod).catch(() => {});
    await vi.waitUntil(async () => !(await apiServerAnswers()), patience);
    await body();
    if (await apiServerAnswers()) throw new Error('the API server came back by itself');
  } finally {
    await onNode(CONTROL_PLANE, 'mv', SET_ASIDE, MANIFEST);
    await vi.waitUntil(apiServerAnswers, patience);
  }
}
