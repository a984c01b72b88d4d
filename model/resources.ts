import type { Container, DaemonSetStatus, PodSpec, PodStatus } from '../kube/models.ts';
import { API_VERSION } from '../crds/fields.ts';
import type { Condition, EventDeviceStatus, PipelineStatus } from '../crds/status.ts';
import type { ResourceType, Stored } from '../kube/resources.ts';

export const EVENT_DEVICES: ResourceType = { apiVersion: API_VERSION, kind: 'EventDevice', plural: 'eventdevices' };
export const PIPELINES: ResourceType = { apiVersion: API_VERSION, kind: 'Pipeline', plural: 'pipelines' };

/** The spec must be parsed before use, because the cluster's CRD may come from another release. */
interface CustomResource<Spec, Status> extends Stored {
  metadata: Stored['metadata'] & { generation: number };
  spec: Spec;
  status?: Status;
}

export type StoredDevice = CustomResource<unknown, EventDeviceStatus>;
export type StoredPipeline = CustomResource<{ device: string }, PipelineStatus>;

export interface DaemonSet extends Stored {
  status?: DaemonSetStatus;
}

export interface Pod extends Stored {
  spec: Pick<PodSpec, 'nodeName' | 'affinity'> & { containers: Container[]; initContainers?: Container[] };
  status?: PodStatus;
}

export interface KubeEvent extends Stored {
  involvedObject: { name: string; uid?: string };
  message?: string;
}

export function readinessOf(status?: { conditions?: Condition[] }): Condition | undefined {
  return status?.conditions?.find(({ type }) => type === 'Ready');
}
