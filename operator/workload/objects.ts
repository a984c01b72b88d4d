import {
  ACCEPTED_SPECS_KEY,
  packSpecs,
  type AcceptedPipeline,
  type AcceptedSpecs,
} from '../../model/accepted-specs.ts';
import { dataplaneSettings } from '../../crds/event-device.ts';
import { API_VERSION } from '../../crds/fields.ts';
import {
  CONFIG_MAPS,
  DAEMON_SETS,
  ROLE_BINDINGS,
  ROLES,
  SERVICE_ACCOUNTS,
  type Manifest,
  type ResourceType,
} from '../../kube/resources.ts';
import type { DeployableDevice } from '../../model/admission/device.ts';
import { digest } from '../../model/digest.ts';
import { EVENT_DEVICES } from '../../model/resources.ts';
import {
  ACCEPTED_ANNOTATION,
  DEVICE_ANNOTATION,
  DEVICE_LABEL,
  labelsFor,
  REVISION_ANNOTATION,
  shortName,
  workloadName,
} from '../../model/names.ts';
import { podTemplate, type ImageDefaults } from './pod.ts';

/** The kinds of object that the operator creates for each EventDevice. */
export const OWNED_TYPES = [SERVICE_ACCOUNTS, ROLES, ROLE_BINDINGS, CONFIG_MAPS, DAEMON_SETS];

export interface Desired {
  type: ResourceType;
  manifest: Manifest;
}

function owned(type: ResourceType, device: DeployableDevice, content: object, annotations = {}): Desired {
  const { namespace, name, uid } = device;
  const owner = { apiVersion: API_VERSION, kind: EVENT_DEVICES.kind, name, uid };
  const metadata = {
    namespace,
    name: workloadName(name),
    labels: labelsFor(name),
    annotations: { [DEVICE_ANNOTATION]: name, ...annotations },
    ownerReferences: [{ ...owner, controller: true, blockOwnerDeletion: true }],
  };
  const manifest = { apiVersion: type.apiVersion, kind: type.kind, metadata, ...content };
  return { type, manifest };
}

/** Builds a ServiceAccount that may read only the EventDevice's ConfigMap, with its Role and RoleBinding. */
export function agentAccess(device: DeployableDevice): Desired[] {
  const name = workloadName(device.name);
  const rule = { apiGroups: [''], resources: ['configmaps'], resourceNames: [name], verbs: ['list', 'watch'] };
  return [
    owned(SERVICE_ACCOUNTS, device, {}),
    owned(ROLES, device, { rules: [rule] }),
    owned(ROLE_BINDINGS, device, {
      roleRef: { apiGroup: 'rbac.authorization.k8s.io', kind: ROLES.kind, name },
      subjects: [{ kind: SERVICE_ACCOUNTS.kind, namespace: device.namespace, name }],
    }),
  ];
}

export function specsConfigMap(device: DeployableDevice, pipelines: AcceptedPipeline[]): Desired {
  const { name, uid, generation, spec } = device;
  const specs: AcceptedSpecs = {
    apiVersion: API_VERSION,
    device: { name, uid, generation, spec: dataplaneSettings.parse(spec) },
    pipelines,
  };
  return owned(CONFIG_MAPS, device, { data: { [ACCEPTED_SPECS_KEY]: packSpecs(JSON.stringify(specs)) } });
}

export function daemonSet(device: DeployableDevice, defaults: ImageDefaults): Desired & { revision: string } {
  const { name, generation, spec } = device;
  const { metadata, spec: pod } = podTemplate(device, defaults);
  const revision = digest([metadata, pod]);
  const annotations = { ...metadata?.annotations, [REVISION_ANNOTATION]: revision };
  // maxSurge is 0, because a second pod on a node would wait forever for the first pod's hugepages, CPUs and
  // interfaces.
  const rollingUpdate = { maxSurge: 0, maxUnavailable: spec.updateStrategy?.rollingUpdate?.maxUnavailable ?? 1 };
  const content = {
    spec: {
      selector: { matchLabels: { [DEVICE_LABEL]: shortName(name) } },
      updateStrategy:
        spec.updateStrategy?.type === 'OnDelete' ? { type: 'OnDelete' } : { type: 'RollingUpdate', rollingUpdate },
      template: { metadata: { ...metadata, annotations }, spec: pod },
    },
  };
  // Pod settings are not stored in the ConfigMap. If they were, anyone who may edit the ConfigMap could make the
  // operator start an arbitrary pod.
  const accepted = { [ACCEPTED_ANNOTATION]: JSON.stringify({ generation, spec }) };
  return { ...owned(DAEMON_SETS, device, content, accepted), revision };
}
