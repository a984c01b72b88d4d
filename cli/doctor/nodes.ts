/** Checks that a cluster's nodes can run its EventDevices. */
import { formatBytes } from '../../crds/units.ts';
import { FORBIDDEN, hasStatus } from '../../kube/api-error.ts';
import { collectionPath, keyOf, NODES } from '../../kube/resources.ts';
import type { DeployableDevice } from '../../model/admission/device.ts';
import { containerResources, parseQuantity } from '../../model/admission/pod-resources.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { listNames, mapConcurrently, namesOf } from '../cluster/lookups.ts';
import { counted } from '../../service/plural.ts';
import { fail, ok, STATIC_CPU_MANAGER, unknown, warn, type Outcome } from './finding.ts';
import { isEligible, type Node } from './placement.ts';

const MAX_KUBELETS_QUERIED = 64;
const KUBELET_TIMEOUT_MS = 5000;
const RESTART_KUBELET = 'and restart the kubelet, which counts hugepages only at start-up';

function allocatable({ status }: Node, resource: string): number {
  return parseQuantity(status?.allocatable?.[resource]);
}

function isSupported({ status }: Node): boolean {
  return status?.nodeInfo?.operatingSystem === 'linux' && status.nodeInfo.architecture === 'amd64';
}

export function checkSystems(nodes: Node[]): Outcome {
  const others = nodes.filter((node) => !isSupported(node));
  if (others.length === nodes.length) return fail('no node is x86-64 Linux', 'add an x86-64 Linux node');
  if (others.length === 0) return ok(`${counted(nodes.length, 'node')}, on x86-64 Linux`);
  const fix = 'give each EventDevice a nodeSelector with kubernetes.io/arch: amd64 and kubernetes.io/os: linux';
  return warn(`these nodes are not x86-64 Linux: ${listNames(namesOf(others))}`, fix);
}

export function checkHugepages(nodes: Node[]): Outcome {
  const bytesOf = (node: Node): number => allocatable(node, 'hugepages-2Mi') + allocatable(node, 'hugepages-1Gi');
  const sizes = nodes.map(bytesOf).filter((bytes) => bytes > 0);
  if (sizes.length > 0) {
    return ok(`${sizes.length} of ${counted(nodes.length, 'node')} with ${formatBytes(Math.min(...sizes))} or more`);
  }
  return warn(
    'no node has allocatable hugepages',
    `run sysctl -w vm.nr_hugepages=512 on each node ${RESTART_KUBELET}; or set hugepages.enabled: false`,
  );
}

function fixForShortage(resource: string, amount: string): string {
  const pageSize = /^hugepages-(.*)/.exec(resource)?.[1];
  if (pageSize !== undefined) {
    const pages = counted(Math.ceil(parseQuantity(amount) / parseQuantity(pageSize)), 'page');
    return `reserve ${pages} of ${pageSize} on each of those nodes ${RESTART_KUBELET}; or set hugepages.enabled: false`;
  }
  if (resource === 'cpu') return 'lower workers or resources.requests.cpu, or choose larger nodes';
  return resource === 'memory'
    ? 'choose larger nodes'
    : "run the resource's device plugin on those nodes, or choose other nodes";
}

/**
 * Compares the pod's requests with each node's total allocatable resources. A shortage that other pods cause shows in
 * the EventDevice's status instead.
 */
export function checkFit(device: DeployableDevice, nodes: Node[]): Outcome[] {
  const eligible = nodes.filter((node) => isEligible(device.spec, node));
  const name = `EventDevice ${keyOf(device)}`;
  if (eligible.length === 0) {
    return [
      fail(
        `${name} matches no node`,
        "compare its nodeSelector, affinity and tolerations with the nodes' labels and taints",
      ),
    ];
  }
  const shortages = Object.entries(containerResources(device.plan, device.spec.resources).requests).flatMap(
    ([resource, amount]) => {
      const short = eligible.filter((node) => allocatable(node, resource) < parseQuantity(amount));
      const found = `${name} needs ${amount} of ${resource}, but less is allocatable on ${listNames(namesOf(short))}`;
      return short.length > 0 ? [fail(found, fixForShortage(resource, amount))] : [];
    },
  );
  return shortages.length > 0 ? shortages : [ok(`${name} fits its ${counted(eligible.length, 'node')}`)];
}

/** Returns undefined if the kubelet does not respond. */
async function cpuPolicyOf({ client }: Cluster, { metadata }: Node): Promise<string | undefined> {
  const path = `${collectionPath(NODES)}/${metadata.name}/proxy/configz`;
  try {
    const answer = await client.call<{ kubeletconfig?: { cpuManagerPolicy?: string } }>({
      method: 'GET',
      path,
      idleTimeoutMs: KUBELET_TIMEOUT_MS,
    });
    return answer.kubeletconfig?.cpuManagerPolicy ?? 'none';
  } catch (error) {
    if (hasStatus(error, FORBIDDEN)) throw error;
    return undefined;
  }
}

export async function checkCpuManagers(
  cluster: Cluster,
  nodes: Node[],
  devices: DeployableDevice[],
): Promise<Outcome[]> {
  const eligible = nodes.filter((node) => devices.length === 0 || devices.some(({ spec }) => isEligible(spec, node)));
  const queried = eligible.slice(0, MAX_KUBELETS_QUERIED);
  const policies = await mapConcurrently(queried, (node) => cpuPolicyOf(cluster, node));
  const forPolicy = (policy: string | undefined, describe: (names: string) => Outcome): Outcome[] => {
    const names = namesOf(queried.filter((_, index) => policies[index] === policy));
    return names.length > 0 ? [describe(listNames(names))] : [];
  };
  return [
    ...forPolicy('static', (names) => ok(`the policy is static on ${names}`)),
    ...forPolicy('none', (names) =>
      warn(`the policy is none on ${names}, so workers share their CPUs`, STATIC_CPU_MANAGER),
    ),
    ...forPolicy(undefined, (names) =>
      unknown(`the kubelet does not respond on ${names}`, 'run evpipe doctor --host on those nodes'),
    ),
    ...(eligible.length > queried.length
      ? [
          unknown(
            `${counted(eligible.length - queried.length, 'more node')} were not checked`,
            'run evpipe doctor --host on those nodes',
          ),
        ]
      : []),
  ];
}
