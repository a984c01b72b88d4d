import type { OwnerReference } from './models.ts';

export interface ResourceType {
  apiVersion: string;
  kind: string;
  plural: string;
}

/** An object as it is sent to the API server. */
export interface Manifest {
  metadata: {
    name: string;
    namespace: string;
    labels?: Record<string, string>;
    annotations?: Record<string, string>;
    ownerReferences?: OwnerReference[];
  };
}

/** An object as the API server returns it. It is plain JSON, so times are strings. */
export interface Stored {
  metadata: Manifest['metadata'] & {
    uid: string;
    resourceVersion: string;
    creationTimestamp: string;
    generation?: number;
    deletionTimestamp?: string;
    managedFields?: unknown;
  };
}

export interface ConfigMap extends Stored {
  data?: Record<string, string>;
}

const RBAC = 'rbac.authorization.k8s.io/v1';

export const CONFIG_MAPS: ResourceType = { apiVersion: 'v1', kind: 'ConfigMap', plural: 'configmaps' };
export const DAEMON_SETS: ResourceType = { apiVersion: 'apps/v1', kind: 'DaemonSet', plural: 'daemonsets' };
export const DEPLOYMENTS: ResourceType = { apiVersion: 'apps/v1', kind: 'Deployment', plural: 'deployments' };
export const EVENTS: ResourceType = { apiVersion: 'v1', kind: 'Event', plural: 'events' };
export const LEASES: ResourceType = { apiVersion: 'coordination.k8s.io/v1', kind: 'Lease', plural: 'leases' };
export const NAMESPACES: ResourceType = { apiVersion: 'v1', kind: 'Namespace', plural: 'namespaces' };
export const NODES: ResourceType = { apiVersion: 'v1', kind: 'Node', plural: 'nodes' };
export const PODS: ResourceType = { apiVersion: 'v1', kind: 'Pod', plural: 'pods' };
export const ROLES: ResourceType = { apiVersion: RBAC, kind: 'Role', plural: 'roles' };
export const ROLE_BINDINGS: ResourceType = { apiVersion: RBAC, kind: 'RoleBinding', plural: 'rolebindings' };
export const SERVICE_ACCOUNTS: ResourceType = { apiVersion: 'v1', kind: 'ServiceAccount', plural: 'serviceaccounts' };

/** Without a namespace, the path covers all namespaces. */
export function collectionPath({ apiVersion, plural }: ResourceType, namespace?: string): string {
  const root = apiVersion.includes('/') ? '/apis' : '/api';
  return `${root}/${apiVersion}${namespace === undefined ? '' : `/namespaces/${namespace}`}/${plural}`;
}

export function objectPath(type: ResourceType, { namespace, name }: Manifest['metadata']): string {
  return `${collectionPath(type, namespace)}/${name}`;
}

export function keyOf({ namespace, name }: Manifest['metadata']): string {
  return `${namespace}/${name}`;
}

export function controllerOf({ metadata }: Manifest): OwnerReference | undefined {
  return metadata.ownerReferences?.find(({ controller }) => controller);
}
