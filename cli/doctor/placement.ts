/** Works out which nodes an EventDevice's DaemonSet runs on, by the DaemonSet controller's rules. */
import type { EventDeviceSpec } from '../../crds/event-device.ts';
import type { PodSpec } from '../../kube/models.ts';
import type { Stored } from '../../kube/resources.ts';

export interface Node extends Stored {
  spec: { taints?: { key: string; value?: string; effect: string }[] };
  status?: { allocatable?: Record<string, string>; nodeInfo?: { architecture?: string; operatingSystem?: string } };
}

type Placement = Pick<EventDeviceSpec, 'nodeSelector' | 'affinity' | 'tolerations'>;

interface Requirement {
  key: string;
  operator: string;
  values?: string[];
}

function meets(labels: Record<string, string>, { key, operator, values = [] }: Requirement): boolean {
  const value = labels[key];
  const isIn = value !== undefined && values.includes(value);
  const results: Record<string, boolean> = {
    In: isIn,
    NotIn: !isIn,
    Exists: value !== undefined,
    DoesNotExist: value === undefined,
    Gt: Number(value) > Number(values[0]),
    Lt: Number(value) < Number(values[0]),
  };
  return results[operator] === true;
}

function matchesAffinity(affinity: PodSpec['affinity'], { metadata: { name, labels = {} } }: Node): boolean {
  const terms = affinity?.nodeAffinity?.requiredDuringSchedulingIgnoredDuringExecution?.nodeSelectorTerms;
  if (!Array.isArray(terms)) return true;
  return terms.some(
    ({ matchExpressions = [], matchFields = [] }) =>
      matchExpressions.every((each) => meets(labels, each)) &&
      matchFields.every((each) => meets({ 'metadata.name': name }, each)),
  );
}

/** Taints for node conditions are ignored: a DaemonSet either tolerates them or waits for them to clear. */
function toleratesTaints(tolerations: Placement['tolerations'] = [], { spec: { taints = [] } }: Node): boolean {
  return taints
    .filter(({ key, effect }) => effect !== 'PreferNoSchedule' && !key.startsWith('node.kubernetes.io/'))
    .every((taint) =>
      tolerations.some(
        ({ key = taint.key, effect = taint.effect, operator, value = '' }) =>
          key === taint.key && effect === taint.effect && (operator === 'Exists' || value === (taint.value ?? '')),
      ),
    );
}

export function isEligible({ nodeSelector = {}, affinity, tolerations }: Placement, node: Node): boolean {
  const hasLabels = Object.entries(nodeSelector).every(([key, value]) => node.metadata.labels?.[key] === value);
  return hasLabels && matchesAffinity(affinity, node) && toleratesTaints(tolerations, node);
}
