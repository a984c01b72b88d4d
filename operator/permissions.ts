import { GROUP } from '../crds/fields.ts';

export interface PolicyRule {
  apiGroups: string[];
  resources: string[];
  verbs: string[];
}

/**
 * Server-side apply needs create and patch. Delete is not needed, because the garbage collector follows owner
 * references.
 */
const MANAGE = ['get', 'list', 'watch', 'create', 'patch'];

/** The permissions that the operator needs in each namespace that it watches. */
export const OPERATOR_RULES: PolicyRule[] = [
  { apiGroups: [GROUP], resources: ['eventdevices', 'pipelines'], verbs: ['list', 'watch'] },
  { apiGroups: [GROUP], resources: ['eventdevices/status', 'pipelines/status'], verbs: ['patch'] },
  // Some clusters require this permission to set blockOwnerDeletion in an owner reference.
  { apiGroups: [GROUP], resources: ['eventdevices/finalizers'], verbs: ['update'] },
  { apiGroups: ['apps'], resources: ['daemonsets'], verbs: MANAGE },
  { apiGroups: [''], resources: ['configmaps', 'serviceaccounts'], verbs: MANAGE },
  { apiGroups: ['rbac.authorization.k8s.io'], resources: ['roles', 'rolebindings'], verbs: MANAGE },
  { apiGroups: [''], resources: ['pods'], verbs: ['list', 'watch'] },
  // Only an Event tells why a DaemonSet cannot create its pods.
  { apiGroups: [''], resources: ['events'], verbs: ['list', 'watch', 'create'] },
];

/** The permissions that --leader-elect needs, in the operator's own namespace. */
export const LEADER_ELECTION_RULES: PolicyRule[] = [
  { apiGroups: ['coordination.k8s.io'], resources: ['leases'], verbs: ['get', 'create', 'update'] },
];
