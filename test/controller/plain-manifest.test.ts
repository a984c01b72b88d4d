import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { apiServerIsMissing, findProgram, startApiServer } from '../support/tools/api-server.ts';
import { createNamespace } from './support/namespace.ts';
import { OPERATOR_NAMESPACE, startOperator } from './support/operator-process.ts';

const MANIFEST = join(import.meta.dirname, '../../deploy/evpipe.yaml');

describe.skipIf(apiServerIsMissing())('deploy/evpipe.yaml on an empty API server', () => {
  test('applies in one go, and gives its operator all that it needs', async () => {
    const api = await startApiServer({ crds: false });
    onTestFinished(() => api.stop());
    function kubectl(...args: string[]) {
      const flags = [`--kubeconfig=${api.kubeconfig}`, `--cache-dir=${join(dirname(api.kubeconfig), 'cache')}`];
      const { status, stdout, stderr } = spawnSync(findProgram('kubectl'), [...flags, ...args], { encoding: 'utf8' });
      // A pod template that the namespace's Pod Security level forbids would be a warning.
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
      return stdout;
    }

    kubectl('apply', '-f', MANIFEST);
    kubectl('wait', '--for=condition=Established', '--timeout=1m', 'crds', '--all');
    const deployment = kubectl('get', 'deployment', 'evpipe-operator', '-n', OPERATOR_NAMESPACE, '-o=json');
    const { serviceAccountName, containers } = JSON.parse(deployment).spec.template.spec;

    // No kubelet runs the pod, so the operator is started here, with the pod's account and arguments.
    const kubeconfig = await api.kubeconfigFor(OPERATOR_NAMESPACE, serviceAccountName);
    const operator = await startOperator(kubeconfig, containers[0].args, 'only', { KUBECONFIG: kubeconfig });
    onTestFinished(() => operator.stop('SIGKILL'));
    const namespace = await createNamespace(api);
    const device = await namespace.createDevice();
    await expect.poll(namespace.daemonSet().exists).toBe(true);
    await expect.poll(device.status).toMatchObject({ observedGeneration: 1 });
    expect(operator.log.filter((line) => /forbidden/i.test(line))).toEqual([]);
  });
});
