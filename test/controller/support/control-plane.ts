import { afterAll, afterEach, beforeAll } from 'vitest';
import { startApiServer } from '../../support/tools/api-server.ts';
import { createNamespace } from './namespace.ts';
import { simulateNodes } from './nodes.ts';
import { operatorKubeconfig, startOperator } from './operator-process.ts';

export const QUICK_POLLS = '--poll-interval=200ms';

/** Starts an API server and an operator, which all the tests of a file share. */
export function useControlPlane() {
  const plane = {
    api: undefined,
    kubeconfig: '',
    operator: undefined,
    namespace: () => createNamespace(plane.api),
    async startOperator() {
      plane.operator = await startOperator(plane.kubeconfig, [QUICK_POLLS]);
    },
    /** Creates a namespace in which EventDevice edge and Pipeline web are Ready. */
    async running({ nodeCount = 1, deviceSpec = {} } = {}) {
      const namespace = await plane.namespace();
      const device = await namespace.createDevice(deviceSpec);
      const pipeline = await namespace.createPipeline('web');
      const nodes = await simulateNodes(namespace);
      const members = await nodes.run(nodeCount);
      await Promise.all([device.until('Ready'), pipeline.until('Ready')]);
      return { namespace, device, pipeline, nodes, members, ...members[0] };
    },
  };

  beforeAll(async () => {
    plane.api = await startApiServer();
    plane.kubeconfig = await operatorKubeconfig(plane.api);
    await plane.startOperator();
  });
  afterEach(({ task }) => {
    if (task.result?.state === 'fail') console.error(plane.operator.log.slice(-30).join('\n'));
  });
  afterAll(async () => {
    await plane.operator?.stop('SIGKILL');
    await plane.api?.stop();
  });
  return plane;
}
