import type { AgentStatus } from '../model/agent-status.ts';
import type { EventDeviceStatus, PipelineStatus } from '../crds/status.ts';
import type { KubeClient } from '../kube/client.ts';
import { controllerOf, DAEMON_SETS, keyOf } from '../kube/resources.ts';
import { messageOf } from '../service/errors.ts';
import { listCandidates } from './admission/candidates.ts';
import { Fleet } from './agents/fleet.ts';
import type { PollSettings } from './agents/poller.ts';
import type { ClusterView } from './cluster-view.ts';
import { Deployer } from './deployer.ts';
import type { DaemonSet, Pod, StoredDevice, StoredPipeline } from '../model/resources.ts';
import type { OperatorMetrics } from './metrics.ts';
import type { Problem } from '../model/problems.ts';
import { CreationFailures } from './status/creation-failures.ts';
import { deviceStatus } from './status/device-status.ts';
import { daemonSetProblem, observeNodes, type Rollout } from './status/nodes.ts';
import { deviceSources, PacketTally, pipelineSources } from './status/packets.ts';
import { pipelineStatus } from './status/pipeline-status.ts';
import { Applier } from './applier.ts';
import type { ImageDefaults } from './workload/pod.ts';

interface Surroundings {
  client: KubeClient;
  view: ClusterView;
  metrics: OperatorMetrics;
  defaults: ImageDefaults;
}

export interface Statuses {
  device: EventDeviceStatus;
  pipelines: [StoredPipeline, PipelineStatus][];
}

interface Pass {
  /** Absent while the agents have yet to be heard. */
  statuses?: Statuses;
  /** `retry`: a write failed. `revisit`: something is in the way whose end no watch would report. */
  next: { step: 'rest' | 'revisit' } | { step: 'retry'; error: unknown };
}

interface Observation {
  pods: Pod[];
  rollout: Rollout;
  /** The last answer of each agent. */
  answers: AgentStatus[];
}

/** Whether a Pipeline's status names an existing EventDevice other than the one in its spec. */
export function formerDeviceExists(view: ClusterView, { metadata, spec, status }: StoredPipeline): boolean {
  const name = status?.device ?? spec.device;
  return name !== spec.device && view.devices.get(keyOf({ ...metadata, name })) !== undefined;
}

/** Looks after one EventDevice, for as long as it exists: deploys it, and works out the statuses. */
export class DeviceReconciler {
  readonly uid: string;
  readonly createdAt = performance.now();
  readonly #view: ClusterView;
  readonly #applier: Applier;
  readonly #deployer: Deployer;
  readonly #fleet: Fleet;
  readonly #creationFailures = new CreationFailures();
  readonly #tally: PacketTally;
  /** By uid. */
  #pipelineTallies = new Map<string, PacketTally>();

  constructor(surroundings: Surroundings, device: StoredDevice, polling: PollSettings) {
    this.uid = device.metadata.uid;
    this.#view = surroundings.view;
    this.#applier = new Applier(surroundings, device);
    this.#deployer = new Deployer(device, this.#applier, surroundings.defaults);
    this.#fleet = new Fleet(polling);
    this.#tally = new PacketTally(device.status);
  }

  async reconcile(device: StoredDevice, attached: StoredPipeline[]): Promise<Pass> {
    const { obstacle, next } = await this.#deploy(device, attached);
    const pods = this.#pods(device);
    this.#fleet.follow(pods);
    if (this.#fleet.isGathering) return { next };

    const seen = this.#observe(pods, obstacle);
    const { verdict, given } = this.#deployer;
    const status = {
      ...deviceStatus(device, { refusal: verdict.refusal, given, ...seen }),
      ...this.#tally.update(deviceSources(seen.answers), this.#fleet.hasHeardAll),
    };
    const earlier = this.#pipelineTallies;
    this.#pipelineTallies = new Map();
    const pipelines = attached.map((pipeline): [StoredPipeline, PipelineStatus] => [
      pipeline,
      this.#pipelineStatus(pipeline, seen, earlier.get(pipeline.metadata.uid)),
    ]);
    return { statuses: { device: status, pipelines }, next };
  }

  close(): void {
    this.#fleet.follow([]);
  }

  async #deploy(device: StoredDevice, attached: StoredPipeline[]): Promise<{ obstacle?: Problem; next: Pass['next'] }> {
    const { namespace, name } = device.metadata;
    const findPipeline = (pipelineName: string): StoredPipeline | undefined =>
      this.#view.pipelines.get(keyOf({ namespace, name: pipelineName }));
    const candidates = listCandidates(name, attached, this.#deployer.given.pipelines, findPipeline);
    try {
      const obstacle = await this.#deployer.deploy(device, candidates, () => this.#fleet.hurry());
      const isBlocked = obstacle !== undefined || this.#deployer.verdict.refusal?.reason === 'InvalidPod';
      return { obstacle, next: { step: isBlocked ? 'revisit' : 'rest' } };
    } catch (error) {
      const message = `the operator cannot write the EventDevice's objects, and keeps trying: ${messageOf(error)}`;
      return { obstacle: { reason: 'WriteFailed', message }, next: { step: 'retry', error } };
    }
  }

  /** A label alone does not make a pod ours. */
  #pods({ metadata }: StoredDevice): Pod[] {
    const daemonSet = this.#applier.current(DAEMON_SETS);
    const labelled = this.#view.pods.inGroup(keyOf(metadata));
    return daemonSet ? labelled.filter((pod) => controllerOf(pod)?.uid === daemonSet.metadata.uid) : [];
  }

  #observe(pods: Pod[], obstacle: Problem | undefined): Observation {
    const daemonSet: DaemonSet | undefined = this.#applier.current(DAEMON_SETS);
    const { revision, given } = this.#deployer;
    const target = { revision, isOnDelete: given.device?.spec.updateStrategy?.type === 'OnDelete' };
    const nodes = observeNodes(pods, (pod) => this.#fleet.readingOf(pod), target);
    const events = daemonSet ? this.#view.creationFailures.inGroup(keyOf(daemonSet.metadata)) : [];
    const creationFailure = daemonSet && this.#creationFailures.find(daemonSet, nodes.length, events);
    const problem = obstacle ?? creationFailure ?? daemonSetProblem(daemonSet, nodes.length);
    return {
      pods,
      rollout: { desired: daemonSet?.status?.desiredNumberScheduled ?? 0, nodes, problem },
      answers: pods.flatMap((pod) => this.#fleet.readingOf(pod).status ?? []),
    };
  }

  #pipelineStatus(pipeline: StoredPipeline, seen: Observation, earlier: PacketTally | undefined): PipelineStatus {
    const { metadata, spec, status } = pipeline;
    const { verdict, given: all } = this.#deployer;
    const message = `EventDevice "${spec.device}" is not accepted: its status says why`;
    const refusal = verdict.device
      ? verdict.pipelines.refused.get(metadata.name)
      : { reason: 'DeviceNotAccepted' as const, message };
    const given = all.pipelines.find(({ uid }) => uid === metadata.uid);
    const findings = { refusal, given, rollout: seen.rollout };
    const summary = pipelineStatus(pipeline, {
      ...findings,
      formerDeviceExists: formerDeviceExists(this.#view, pipeline),
    });
    if (!given) return summary;

    // What it counted anywhere else has ended, as far as this device's agents go.
    const ranHere = status?.device === spec.device;
    const tally = earlier ?? new PacketTally(ranHere ? status : { ...status, retiredPackets: status?.packets });
    this.#pipelineTallies.set(metadata.uid, tally);
    const sources = pipelineSources(seen.answers, metadata.name, metadata.uid);
    return { ...summary, ...tally.update(sources, this.#fleet.hasHeardAll) };
  }
}
