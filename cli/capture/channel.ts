/** Connects to an agent's capture socket, either directly or through `exec` in its pod. */
import { once } from 'node:events';
import { connect } from 'node:net';
import { CAPTURE_SOCKET } from '../../model/capture-protocol.ts';
import { ApiError, FORBIDDEN, hasStatus } from '../../kube/api-error.ts';
import { exec, type RemoteProcess } from '../../kube/exec.ts';
import { PIPELINES, type Pod, type StoredPipeline } from '../../model/resources.ts';
import { nodeOf } from '../../model/pods.ts';
import { DATAPLANE_CONTAINER } from '../../model/names.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { listDataplanePods, listNames, namesOf, notFound } from '../cluster/lookups.ts';
import { InputError, systemReason } from '../input-error.ts';

/**
 * A script that runs in the pod and connects its standard streams to the capture socket. Running the whole CLI there
 * would take several times the pod's memory.
 */
export const RELAY = `
  const socket = net.connect(process.env.RUNTIME_DIRECTORY + '/${CAPTURE_SOCKET}');
  socket.on('error', ({ code }) => console.error(code === 'ENOENT' ? 'the agent has no capture socket: it is still starting, or is from an earlier release' : code));
  socket.on('close', () => process.stdin.destroy());
  process.stdin.pipe(socket).pipe(process.stdout).on('error', () => process.exit());`;

export interface Channel extends RemoteProcess {
  node?: string;
}

async function findPod(cluster: Cluster, name: string, node: string | undefined): Promise<Pod> {
  const pipelines = await cluster.list<StoredPipeline>({ type: PIPELINES });
  const pipeline = pipelines.find(({ metadata }) => metadata.name === name);
  if (!pipeline) throw notFound(`found no Pipeline "${name}" ${cluster.place}`, name, namesOf(pipelines));

  const pods = await listDataplanePods(cluster, pipeline.status?.device ?? pipeline.spec.device);
  const nodes = pods.map(nodeOf);
  if (pods.length === 0)
    throw new InputError(`Pipeline "${name}" is not running on any node: run evpipe status to see why`);
  if (node === undefined && pods.length > 1) {
    throw new InputError(`Pipeline "${name}" runs on several nodes: give --node one of ${listNames(nodes)}`);
  }
  const pod = node === undefined ? pods[0] : pods[nodes.indexOf(node)];
  if (!pod) throw notFound(`Pipeline "${name}" does not run on node "${node ?? ''}"`, node ?? '', nodes);
  return pod;
}

export async function openThroughCluster(
  cluster: Cluster,
  pipeline: string,
  node: string | undefined,
): Promise<Channel> {
  const pod = await findPod(cluster, pipeline, node);
  try {
    const relay = await exec(cluster.connection, pod.metadata, DATAPLANE_CONTAINER, ['node', '--eval', RELAY]);
    return { ...relay, node: nodeOf(pod) };
  } catch (error) {
    if (!hasStatus(error, FORBIDDEN)) throw error;
    throw new ApiError(
      FORBIDDEN,
      `a capture is forbidden without permission to get and create pods/exec ${cluster.place}`,
    );
  }
}

export async function openSocket(path: string): Promise<Channel> {
  const socket = connect({ path });
  await once(socket, 'connect').catch((error: unknown) => {
    throw new InputError(`${path}: cannot connect to an agent on this socket: ${systemReason(error)}`);
  });
  return { input: socket, output: socket, errorOutput: () => Promise.resolve(''), close: () => socket.destroy() };
}
