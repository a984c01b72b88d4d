/** Whether a cluster's nodes suit its EventDevices. */
import { formatBytes } from '../../crds/units.ts';
import { FORBIDDEN, hasStatus } from '../../kube/api-error.ts';
import { collectionPath, keyOf, NODES, type Stored } from '../../kube/resources.ts';
import type { DeployableDevice } from '../../model/admission/device.ts';
import { containerResources, parseQuantity } from '../../model/admission/pod-resources.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { listNames, mapFewAtATime, namesOf } from '../cluster/lookups.ts';
import { counted } from '../terminal.ts';
import { fail, ok, STATIC_CPU_MANAGER, unknown, warn, type Outcome } from './finding.ts';
import { isChosen } from './placement.ts';

const MAX_KUBELETS_ASKED = 64;
const KUBELET_SILENCE_MS = 5000;
const RESERVE_PAGES = 'and restart the kubelet, which counts them only as it starts';

export interface Node extends Stored {
  spec: { taints?: { key: string; value?: string; effect: string }[] };
  status?: { allocatable?: Record<string, string>; nodeInfo?: { architecture?: string; operatingSystem?: string } };
}

function offer({ status }: Node, resource: string): number {
  return parseQuantity(status?.allocatable?.[resource]);
}

function isSupported({ status }: Node): boolean {
  return status?.nodeInfo?.operatingSystem === 'linux' && status.nodeInfo.architecture === 'amd64';
}

export function checkSystems(nodes: Node[]): Outcome {
  const others = nodes.filter((node) => !isSupported(node));
  if (others.length === nodes.length) return fail('no node is x86-64 Linux', 'add one');
  if (others.length === 0) return ok(`${counted(nodes.length, 'node')}, on x86-64 Linux`);
  const mend = 'give each EventDevice a nodeSelector with kubernetes.io/arch: amd64 and kubernetes.io/os: linux';
  return warn(`not x86-64 Linux: ${listNames(namesOf(others))}`, mend);
}

export function checkHugepages(nodes: Node[]): Outcome {
  const bytesOf = (node: Node): number => offer(node, 'hugepages-2Mi') + offer(node, 'hugepages-1Gi');
  const offers = nodes.map(bytesOf).filter((bytes) => bytes > 0);
  if (offers.length > 0) {
    return ok(`${offers.length} of ${counted(nodes.length, 'node')} with ${formatBytes(Math.min(...offers))} or more`);
  }
  return warn(
    'no node offers any',
    `run sysctl -w vm.nr_hugepages=512 on each ${RESERVE_PAGES}; or set hugepages.enabled: false`,
  );
}

function mendShortage(resource: string, amount: string): string {
  const pageSize = /^hugepages-(.*)/.exec(resource)?.[1];
  if (pageSize !== undefined) {
    const pages = counted(Math.ceil(parseQuantity(amount) / parseQuantity(pageSize)), 'page');
    return `reserve ${pages} of ${pageSize} there ${RESERVE_PAGES}; or set hugepages.enabled: false`;
  }
  if (resource === 'cpu') return 'lower workers or resources.requests.cpu, or choose larger nodes';
  return resource === 'memory'
    ? 'choose larger nodes'
    : 'run the device plugin that offers it there, or choose other nodes';
}

/** By what nodes offer in all. What other pods leave of that shows in the EventDevice's status. */
export function checkFit(device: DeployableDevice, nodes: Node[]): Outcome[] {
  const chosen = nodes.filter((node) => isChosen(device.spec, node));
  const name = `EventDevice ${keyOf(device)}`;
  if (chosen.length === 0) {
    return [
      fail(
        `${name} chooses no node`,
        "compare its nodeSelector, affinity and tolerations with the nodes' labels and taints",
      ),
    ];
  }
  const shortages = Object.entries(containerResources(device.plan, device.spec.resources).requests).flatMap(
    ([resource, amount]) => {
      const short = chosen.filter((node) => offer(node, resource) < parseQuantity(amount));
      const found = `${name} needs ${amount} of ${resource}, and there is less on ${listNames(namesOf(short))}`;
      return short.length > 0 ? [fail(found, mendShortage(resource, amount))] : [];
    },
  );
  return shortages.length > 0 ? shortages : [ok(`${name} fits its ${counted(chosen.length, 'node')}`)];
}

/** Undefined if the kubelet does not answer. */
async function cpuPolicyOf({ client }: Cluster, { metadata }: Node): Promise<string | undefined> {
  const path = `${collectionPath(NODES)}/${metadata.name}/proxy/configz`;
  try {
    const answer = await client.call<{ kubeletconfig?: { cpuManagerPolicy?: string } }>({
      method: 'GET',
      path,
      silenceMs: KUBELET_SILENCE_MS,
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
  const chosen = nodes.filter((node) => devices.length === 0 || devices.some(({ spec }) => isChosen(spec, node)));
  const asked = chosen.slice(0, MAX_KUBELETS_ASKED);
  const policies = await mapFewAtATime(asked, (node) => cpuPolicyOf(cluster, node));
  const about = (policy: string | undefined, say: (names: string) => Outcome): Outcome[] => {
    const names = namesOf(asked.filter((_, index) => policies[index] === policy));
    return names.length > 0 ? [say(listNames(names))] : [];
  };
  return [
    ...about('static', (names) => ok(`static on ${names}`)),
    ...about('none', (names) => warn(`none on ${names}, so workers share their CPUs`, STATIC_CPU_MANAGER)),
    ...about(undefined, (names) =>
      unknown(`the kubelet does not answer on ${names}`, 'run evpipe doctor --host there'),
    ),
    ...(chosen.length > asked.length
      ? [
          unknown(
            `${counted(chosen.length - asked.length, 'more node')} were not asked`,
            'run evpipe doctor --host there',
          ),
        ]
      : []),
  ];
}
