import { CONFIG_MAPS, DAEMON_SETS } from '../kube/resources.ts';
import { restoreLastGood, type LastGood } from './admission/last-good.ts';
import type { Candidate } from '../model/admission/pipelines.ts';
import { admitDevice, refuseDevice, type DeviceAdmission } from './admission/admit-device.ts';
import type { StoredDevice } from '../model/resources.ts';
import type { Problem } from '../model/problems.ts';
import type { Applier } from './applier.ts';
import { agentAccess, daemonSet, specsConfigMap, type Desired } from './workload/objects.ts';
import type { ImageDefaults } from './workload/pod.ts';

/** Runs admission for one EventDevice, and publishes the accepted specs to its nodes. */
export class Deployer {
  /**
   * The specs that were last published to the nodes. They are read from the cluster only once, so that later damage to
   * the cluster's objects is repaired from this copy.
   */
  published: LastGood;
  admission: DeviceAdmission = refuseDevice(undefined, undefined, []);
  /** The revision of the pod template that belongs to `published`. */
  revision: string | undefined;
  readonly #applier: Applier;
  readonly #defaults: ImageDefaults;
  /**
   * Identifies the generations that `admission` covers. Most reconciles are triggered by packet counts, and need no
   * planning.
   */
  #admissionKey = '';
  /** Large specs are slow to compress, so the ConfigMap is built once for each admission result. */
  readonly #configMaps = new WeakMap<DeviceAdmission, Desired>();

  constructor(device: StoredDevice, applier: Applier, defaults: ImageDefaults) {
    this.#applier = applier;
    this.#defaults = defaults;
    this.published = restoreLastGood(device, applier.current(DAEMON_SETS), applier.current(CONFIG_MAPS));
    this.revision = this.published.device && daemonSet(this.published.device, defaults).revision;
  }

  /**
   * Resolves to the name conflict that blocks the deployment, if there is one. Calls `onNewSpecs` once agents can read
   * new specs.
   */
  async deploy(stored: StoredDevice, candidates: Candidate[], onNewSpecs: () => void): Promise<Problem | undefined> {
    const generations = candidates.map(({ name, wanted }) => [name, wanted?.uid, wanted?.generation]);
    const key = JSON.stringify([stored.metadata.generation, generations]);
    if (key !== this.#admissionKey) this.admission = admitDevice(stored, this.published.device, candidates);
    this.#admissionKey = '';

    const conflict = await this.#applier.findNameConflict();
    if (conflict) return conflict;
    const dryRunError = await this.#dryRunDaemonSet();
    if (dryRunError) this.admission = refuseDevice(dryRunError, this.published.device, candidates);
    await this.#apply(onNewSpecs);
    // A dry run may fail because of a policy that is lifted later, so a failure is never cached.
    if (!dryRunError) this.#admissionKey = key;
    return undefined;
  }

  /** Only the API server can validate a pod template, and it must do so before agents see the edit. */
  async #dryRunDaemonSet(): Promise<Problem | undefined> {
    const { device } = this.admission;
    if (!device || device.generation === this.published.device?.generation) return undefined;
    const error = await this.#applier.dryRun(daemonSet(device, this.#defaults));
    if (error === undefined) return undefined;
    const message = "the DaemonSet is invalid: correct the EventDevice's podTemplate, affinity or other pod settings";
    return { reason: 'InvalidPod', message: `${message}. The API server says: ${error}` };
  }

  /** The DaemonSet is applied last, so that everything that a new pod needs already exists. */
  async #apply(onNewSpecs: () => void): Promise<void> {
    const { device, pipelines } = this.admission;
    if (!device) return;
    const configMap = this.#configMaps.get(this.admission) ?? specsConfigMap(device, pipelines.accepted);
    this.#configMaps.set(this.admission, configMap);
    for (const desired of agentAccess(device)) await this.#applier.ensure(desired);
    if (await this.#applier.ensure(configMap)) onNewSpecs();
    const pods = daemonSet(device, this.#defaults);
    this.published = { device, pipelines: pipelines.accepted };
    this.revision = pods.revision;
    await this.#applier.ensure(pods);
  }
}
