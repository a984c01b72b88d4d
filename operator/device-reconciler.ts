import type { AgentStatus } from '../model/agent-status.ts';
import type { EventDeviceStatus, PipelineStatus } from '../crds/status.ts';
import type { KubeClient } from '../kube/client.ts';
import { controllerOf, DAEMON_SETS, keyOf } from '../kube/resources.ts';
import { messageOf } from '../service/errors.ts';
import { listCandidates } from './admission/candidates.ts';
import { PollerGroup } from './agents/poller-group.ts';
import type { PollSettings } from './agents/poller.ts';
import type { ClusterView } from './cluster-view.ts';
import { Deployer } from './deployer.ts';
import type { DaemonSet, Pod, StoredDevice, StoredPipeline } from '../model/resources.ts';
import type { OperatorMetrics } from './metrics.ts';
import type { Problem } from '../model/problems.ts';
import { CreationFailures } from './status/creation-failures.ts';
import { deviceStatus } from './status/device-status.ts';
import { daemonSetProblem, observeNodes, type Rollout } from './status/nodes.ts';
import { deviceSources, PacketAccumulator, pipelineSources } from './status/packets.ts';
import { pipelineStatus } from './status/pipeline-status.ts';
import { Applier } from './applier.ts';
import type { ImageDefaults } from './workload/pod.ts';

interface Dependencies {
  client: KubeClient;
  view: ClusterView;
  metrics: OperatorMetrics;
  defaults: ImageDefaults;
}

export interface Statuses {
  device: EventDeviceStatus;
  pipelines: [StoredPipeline, PipelineStatus][];
}

interface ReconcileResult {
  /** The statuses are absent while the first polls of the agents are outstanding. */
  statuses?: Statuses;
  /**
   * `retry` means that a write failed. `requeue` means that the deployment is blocked, and no watch will report when
   * the block ends.
   */
  next: { step: 'done' | 'requeue' } | { step: 'retry'; error: unknown };
}

interface Observation {
  pods: Pod[];
  rollout: Rollout;
  /** The last status that each agent returned. */
  agentStatuses: AgentStatus[];
}

/** Whether a Pipeline's status names an existing EventDevice other than the one in its spec. */
export function formerDeviceExists(view: ClusterView, { metadata, spec, status }: StoredPipeline): boolean {
  const name = status?.device ?? spec.device;
  return name !== spec.device && view.devices.get(keyOf({ ...metadata, name })) !== undefined;
}

/**
 * Reconciles one EventDevice for as long as it exists: deploys it, and computes its status and those of its Pipelines.
 */
export class DeviceReconciler {
  readonly uid: string;
  readonly createdAt = performance.now();
  readonly #view: ClusterView;
  readonly #applier: Applier;
  readonly #deployer: Deployer;
  readonly #pollers: PollerGroup;
  readonly #creationFailures = new CreationFailures();
  readonly #packets: PacketAccumulator;
  /** The packet totals of each Pipeline, by uid. */
  #pipelinePackets = new Map<string, PacketAccumulator>();

  constructor(dependencies: Dependencies, device: StoredDevice, polling: PollSettings) {
    this.uid = device.metadata.uid;
    this.#view = dependencies.view;
    this.#applier = new Applier(dependencies, device);
    this.#deployer = new Deployer(device, this.#applier, dependencies.defaults);
    this.#pollers = new PollerGroup(polling);
    this.#packets = new PacketAccumulator(device.status);
  }

  async reconcile(device: StoredDevice, attached: StoredPipeline[]): Promise<ReconcileResult> {
    const { deployProblem, next } = await this.#deploy(device, attached);
    const pods = this.#pods(device);
    this.#pollers.setPods(pods);
    if (this.#pollers.isAwaitingFirstPolls) return { next };

    const observed = this.#observe(pods, deployProblem);
    const { admission, published } = this.#deployer;
    const status = {
      ...deviceStatus(device, { refusal: admission.refusal, published, ...observed }),
      ...this.#packets.update(deviceSources(observed.agentStatuses), this.#pollers.allHaveAnswered),
    };
    const earlier = this.#pipelinePackets;
    this.#pipelinePackets = new Map();
    const pipelines = attached.map((pipeline): [StoredPipeline, PipelineStatus] => [
      pipeline,
      this.#pipelineStatus(pipeline, observed, earlier.get(pipeline.metadata.uid)),
    ]);
    return { statuses: { device: status, pipelines }, next };
  }

  close(): void {
    this.#pollers.setPods([]);
  }

  async #deploy(
    device: StoredDevice,
    attached: StoredPipeline[],
  ): Promise<{ deployProblem?: Problem; next: ReconcileResult['next'] }> {
    const { namespace, name } = device.metadata;
    const findPipeline = (pipelineName: string): StoredPipeline | undefined =>
      this.#view.pipelines.get(keyOf({ namespace, name: pipelineName }));
    const candidates = listCandidates(name, attached, this.#deployer.published.pipelines, findPipeline);
    try {
      const deployProblem = await this.#deployer.deploy(device, candidates, () => this.#pollers.pollSoon());
      const isBlocked = deployProblem !== undefined || this.#deployer.admission.refusal?.reason === 'InvalidPod';
      return { deployProblem, next: { step: isBlocked ? 'requeue' : 'done' } };
    } catch (error) {
      const message = `the operator cannot write the EventDevice's objects, and keeps trying: ${messageOf(error)}`;
      return { deployProblem: { reason: 'WriteFailed', message }, next: { step: 'retry', error } };
    }
  }

  /** Returns the pods that the DaemonSet controls. The label is not enough, because any pod can carry it. */
  #pods({ metadata }: StoredDevice): Pod[] {
    const daemonSet = this.#applier.current(DAEMON_SETS);
    const labelled = this.#view.pods.inGroup(keyOf(metadata));
    return daemonSet ? labelled.filter((pod) => controllerOf(pod)?.uid === daemonSet.metadata.uid) : [];
  }

  #observe(pods: Pod[], deployProblem: Problem | undefined): Observation {
    const daemonSet: DaemonSet | undefined = this.#applier.current(DAEMON_SETS);
    const { revision, published } = this.#deployer;
    const target = { revision, isOnDelete: published.device?.spec.updateStrategy?.type === 'OnDelete' };
    const nodes = observeNodes(pods, (pod) => this.#pollers.resultOf(pod), target);
    const events = daemonSet ? this.#view.creationFailures.inGroup(keyOf(daemonSet.metadata)) : [];
    const creationFailure = daemonSet && this.#creationFailures.find(daemonSet, nodes.length, events);
    const problem = deployProblem ?? creationFailure ?? daemonSetProblem(daemonSet, nodes.length);
    return {
      pods,
      rollout: { desired: daemonSet?.status?.desiredNumberScheduled ?? 0, nodes, problem },
      agentStatuses: pods.flatMap((pod) => this.#pollers.resultOf(pod).status ?? []),
    };
  }

  #pipelineStatus(
    pipeline: StoredPipeline,
    observed: Observation,
    earlier: PacketAccumulator | undefined,
  ): PipelineStatus {
    const { metadata, spec, status } = pipeline;
    const { admission, published: lastGood } = this.#deployer;
    const message = `EventDevice "${spec.device}" has not been accepted: see that EventDevice's status for the reason`;
    const refusal = admission.device
      ? admission.pipelines.refused.get(metadata.name)
      : { reason: 'DeviceNotAccepted' as const, message };
    const published = lastGood.pipelines.find(({ uid }) => uid === metadata.uid);
    const inputs = { refusal, published, rollout: observed.rollout };
    const summary = pipelineStatus(pipeline, {
      ...inputs,
      formerDeviceExists: formerDeviceExists(this.#view, pipeline),
    });
    if (!published) return summary;

    // If the Pipeline ran on another device, its counts so far become a fixed offset, because this device's agents
    // do not hold them.
    const ranHere = status?.device === spec.device;
    const packets = earlier ?? new PacketAccumulator(ranHere ? status : { ...status, retiredPackets: status?.packets });
    this.#pipelinePackets.set(metadata.uid, packets);
    const sources = pipelineSources(observed.agentStatuses, metadata.name, metadata.uid);
    return { ...summary, ...packets.update(sources, this.#pollers.allHaveAnswered) };
  }
}
