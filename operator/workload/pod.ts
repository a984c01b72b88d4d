import type { Container, PodTemplateSpec, Probe, SecurityContext } from '../../kube/models.ts';
import { ACCEPTED_SPECS_KEY, PINNED_DEVICE_VARIABLE, pinnedDevice } from '../../model/accepted-specs.ts';
import { AGENT_PORT } from '../../model/agent-status.ts';
import type { DeployableDevice } from '../../model/admission/device.ts';
import {
  capabilitiesFor,
  deviceVolumes,
  waitsForDevices,
  agentFlagsFor,
  NETWORKS_ANNOTATION,
  networksOf,
  sharedFolders,
  type MountedVolume,
} from '../../model/interface-needs.ts';
import { merge } from './merge.ts';
import {
  AGENT_PORT_NAME,
  CPU_REQUEST_VARIABLE,
  DATAPLANE_CONTAINER,
  DEVICE_ANNOTATION,
  labelsFor,
  workloadName,
} from '../../model/names.ts';
import { addNetworks } from '../../model/admission/networks.ts';
import type { PodOverlay } from '../../model/admission/pod-overlay.ts';
import { containerResources, hugepageResource, parseQuantity } from '../../model/admission/pod-resources.ts';
import { pluginVolumes, secretVariables, secretVolumes } from './volumes.ts';

export interface ImageDefaults {
  image: string;
  imagePullPolicy?: string;
}

type OverlayContainer = PodOverlay['spec']['containers'][number];

const IMAGE_USER = 65532;
/**
 * The startup probe's timeout. An agent that waits for a device reports that in its status, which is more useful than
 * restarting it into CrashLoopBackOff.
 */
const STARTUP_TIMEOUT_SECONDS = { usual: 300, withLateDevices: 86_400 };
const SPECS_FOLDER = '/etc/evpipe';
const RUNTIME_FOLDER = '/run/evpipe';
/** This is not /dev/hugepages, because a node may have mounted pages of another size there. */
const HUGEPAGE_FOLDER = '/hugepages';

function dataplaneOverrides({ overlay }: DeployableDevice): OverlayContainer | undefined {
  return overlay.spec.containers.find((container) => container.name === DATAPLANE_CONTAINER);
}

function ownVolumes({ name, plan }: DeployableDevice): MountedVolume[] {
  const hugepages = { name: 'evpipe-hugepages', emptyDir: { medium: `HugePages-${plan.memory.pageSize}` } };
  return [
    { volume: { name: 'evpipe-specs', configMap: { name: workloadName(name) } }, mountPath: SPECS_FOLDER },
    { volume: { name: 'evpipe-runtime', emptyDir: {} }, mountPath: RUNTIME_FOLDER },
    { volume: { name: 'evpipe-tmp', emptyDir: {} }, mountPath: '/tmp' },
    ...(plan.memory.hugepages ? [{ volume: hugepages, mountPath: HUGEPAGE_FOLDER }] : []),
    ...secretVolumes(plan.secrets),
    ...deviceVolumes(plan.interfaces),
    ...pluginVolumes(plan.plugins),
  ];
}

function mountsFolder(container: OverlayContainer | undefined, folder: string): boolean {
  const covers = ({ mountPath }: { mountPath: string }): boolean =>
    `${folder}/`.startsWith(mountPath.replace(/\/?$/, '/'));
  return container?.volumeMounts?.some(covers) ?? false;
}

/**
 * Returns a volume for each folder of sockets, unless podTemplate already mounts one there in the dataplane container.
 * The dataplane and the app containers all mount these volumes.
 */
function sharedVolumes(device: DeployableDevice): MountedVolume[] {
  return sharedFolders(device.plan.interfaces)
    .filter((folder) => !mountsFolder(dataplaneOverrides(device), folder))
    .map(
      (mountPath, index) =>
        ownVolumes(device).find((own) => own.mountPath === mountPath) ?? {
          volume: { name: `evpipe-sockets-${index}`, emptyDir: {} },
          mountPath,
        },
    );
}

function mountedVolumes(device: DeployableDevice): MountedVolume[] {
  return [...new Map([...ownVolumes(device), ...sharedVolumes(device)].map((each) => [each.mountPath, each])).values()];
}

function withSharedVolumes(container: OverlayContainer, device: DeployableDevice): OverlayContainer {
  const own = container.volumeMounts ?? [];
  const added = sharedVolumes(device)
    .filter(({ mountPath }) => !own.some((mount) => mount.mountPath === mountPath))
    .map(({ volume, mountPath }) => ({ name: volume.name, mountPath }));
  return added.length > 0 ? { ...container, volumeMounts: [...own, ...added] } : container;
}

function securityContext({ spec }: DeployableDevice): SecurityContext {
  const confined = { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, runAsGroup: IMAGE_USER };
  const add = capabilitiesFor(spec.interfaces);
  // An added capability takes effect only if the container runs as root.
  return add.length > 0
    ? { ...confined, runAsUser: 0, runAsNonRoot: false, capabilities: { drop: ['ALL'], add } }
    : { ...confined, runAsUser: IMAGE_USER, runAsNonRoot: true, capabilities: { drop: ['ALL'] } };
}

function networkAnnotations({ namespace, spec, overlay }: DeployableDevice): Record<string, string> {
  const networks = networksOf(spec.interfaces);
  if (networks.length === 0) return {};
  return { [NETWORKS_ANNOTATION]: addNetworks(overlay.metadata.annotations[NETWORKS_ANNOTATION], networks, namespace) };
}

/** Probes use HTTP, because an exec probe would run on the workers' CPUs. */
function probe(path: string, periodSeconds: number, failureThreshold: number): Probe {
  return { httpGet: { path, port: AGENT_PORT_NAME }, periodSeconds, failureThreshold, timeoutSeconds: 5 };
}

/**
 * Pins the EventDevice's settings in the pod. The ConfigMap may be newer or older than the pod, and the pod's resources
 * and capabilities fit only these settings.
 */
function pinnedDeviceEnvVar(device: DeployableDevice): { name: string; value: string } {
  // Escape every $, because the kubelet would expand $(NAME) and $$.
  const value = JSON.stringify(pinnedDevice.parse(device)).replaceAll('$', '\\u0024');
  return { name: PINNED_DEVICE_VARIABLE, value };
}

function dataplaneContainer(device: DeployableDevice, defaults: ImageDefaults): Container {
  const { namespace, name, spec, plan } = device;
  const overrides = dataplaneOverrides(device);
  const port = overrides?.ports?.find((each) => each.name === AGENT_PORT_NAME)?.containerPort ?? AGENT_PORT;
  const resources = containerResources(plan, spec.resources);
  const hugepageLimit = String(parseQuantity(resources.limits[hugepageResource(plan)]));
  const cpuRequest = { name: CPU_REQUEST_VARIABLE, value: String(parseQuantity(resources.requests.cpu)) };
  const container: Container = {
    name: DATAPLANE_CONTAINER,
    image: spec.image ?? defaults.image,
    imagePullPolicy: defaults.imagePullPolicy,
    command: ['evpipe-agent'],
    args: [
      ...['--specs', `${SPECS_FOLDER}/${ACCEPTED_SPECS_KEY}`],
      ...['--config-map', `${namespace}/${workloadName(name)}`],
      ...['--listen', `:${port}`],
      ...(plan.memory.hugepages ? ['--huge-dir', HUGEPAGE_FOLDER, '--hugepage-limit', hugepageLimit] : []),
      ...agentFlagsFor(spec.interfaces),
    ],
    env: [
      { name: 'RUNTIME_DIRECTORY', value: RUNTIME_FOLDER },
      ...secretVariables(plan.secrets),
      ...(spec.spareCpu ? [cpuRequest] : []),
    ],
    ports: [{ name: AGENT_PORT_NAME, containerPort: port }],
    resources,
    securityContext: securityContext(device),
    volumeMounts: mountedVolumes(device).map(({ volume, mountPath }) => ({ name: volume.name, mountPath })),
    // The containers after a sidecar wait for its startup probe, so the startup probe checks readiness.
    startupProbe: probe(
      '/readyz',
      1,
      waitsForDevices(spec.interfaces) ? STARTUP_TIMEOUT_SECONDS.withLateDevices : STARTUP_TIMEOUT_SECONDS.usual,
    ),
    readinessProbe: probe('/readyz', 5, 3),
    livenessProbe: probe('/healthz', 10, 3),
    terminationMessagePolicy: 'FallbackToLogsOnError',
  };
  return merge(merge(container, overrides ?? {}), { env: [pinnedDeviceEnvVar(device)] });
}

/** The template depends only on the EventDevice, so a Pipeline edit never restarts a pod. */
export function podTemplate(device: DeployableDevice, defaults: ImageDefaults): PodTemplateSpec {
  const { name, spec, overlay } = device;
  const { containers, initContainers, ...podOverrides } = overlay.spec;
  const dataplane = dataplaneContainer(device, defaults);
  const appContainers = containers
    .filter((container) => container.name !== DATAPLANE_CONTAINER)
    .map((container) => withSharedVolumes(container, device));
  // As a native sidecar, the dataplane is ready before the app containers start, and drains after they stop.
  const order =
    appContainers.length > 0
      ? { initContainers: [...initContainers, { ...dataplane, restartPolicy: 'Always' }], containers: appContainers }
      : { initContainers: initContainers.length > 0 ? initContainers : undefined, containers: [dataplane] };

  const pod = {
    serviceAccountName: workloadName(name),
    enableServiceLinks: false,
    nodeSelector: spec.nodeSelector,
    tolerations: spec.tolerations,
    affinity: spec.affinity,
    // fsGroup is what makes the hugepage volume writable.
    securityContext: { fsGroup: IMAGE_USER, seccompProfile: { type: 'RuntimeDefault' } },
    volumes: mountedVolumes(device).map(({ volume }) => volume),
  };
  return {
    metadata: {
      labels: { ...labelsFor(name), ...overlay.metadata.labels },
      annotations: {
        'kubectl.kubernetes.io/default-container': DATAPLANE_CONTAINER,
        ...overlay.metadata.annotations,
        ...networkAnnotations(device),
        [DEVICE_ANNOTATION]: name,
      },
    },
    spec: { ...merge(pod, podOverrides), ...order } as PodTemplateSpec['spec'],
  };
}
