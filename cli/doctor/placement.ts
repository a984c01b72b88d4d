/** Which nodes an EventDevice's DaemonSet runs on, as its controller works it out. */
import type { EventDeviceSpec } from '../../crds/event-device.ts';
import type { PodSpec } from '../../kube/models.ts';
import type { Node } from './nodes.ts';

type Placement = Pick<EventDeviceSpec, 'nodeSelector' | 'affinity' | 'tolerations'>;

interface Requirement {
  key: string;
  operator: string;
  values?: string[];
}

function meets(facts: Record<string, string>, { key, operator, values = [] }: Requirement): boolean {
  const value = facts[key];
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

function suitsAffinity(affinity: PodSpec['affinity'], { metadata: { name, labels = {} } }: Node): boolean {
  const terms = affinity?.nodeAffinity?.requiredDuringSchedulingIgnoredDuringExecution?.nodeSelectorTerms;
  if (!Array.isArray(terms)) return true;
  return terms.some(
    ({ matchExpressions = [], matchFields = [] }) =>
      matchExpressions.every((each) => meets(labels, each)) &&
      matchFields.every((each) => meets({ 'metadata.name': name }, each)),
  );
}

/** A DaemonSet puts up with the taints that tell of a node's condition, or waits for them to pass. */
function bearsTaints(tolerations: Placement['tolerations'] = [], { spec: { taints = [] } }: Node): boolean {
  return taints
    .filter(({ key, effect }) => effect !== 'PreferNoSchedule' && !key.startsWith('node.kubernetes.io/'))
    .every((taint) =>
      tolerations.some(
        ({ key = taint.key, effect = taint.effect, operator, value = '' }) =>
          key === taint.key && effect === taint.effect && (operator === 'Exists' || value === (taint.value ?? '')),
      ),
    );
}

export function isChosen({ nodeSelector = {}, affinity, tolerations }: Placement, node: Node): boolean {
  const hasLabels = Object.entries(nodeSelector).every(([key, value]) => node.metadata.labels?.[key] === value);
  return hasLabels && suitsAffinity(affinity, node) && bearsTaints(tolerations, node);
}
