import { CONFIG_MAPS, DAEMON_SETS } from '../kube/resources.ts';
import { restoreLastGood, type LastGood } from './admission/last-good.ts';
import type { Candidate } from '../model/admission/pipelines.ts';
import { judge, refuseDevice, type Verdict } from './admission/verdict.ts';
import type { StoredDevice } from '../model/resources.ts';
import type { Problem } from '../model/problems.ts';
import type { Applier } from './applier.ts';
import { agentAccess, daemonSet, specsConfigMap, type Desired } from './workload/objects.ts';
import type { ImageDefaults } from './workload/pod.ts';

/** Decides what one EventDevice's nodes are to run, and hands it to them. */
export class Deployer {
  /** What the nodes have been given. It is read from the cluster once, so that damage there is repaired from here. */
  given: LastGood;
  verdict: Verdict = refuseDevice(undefined, undefined, []);
  /** Of the pod template that goes with `given`. */
  revision: string | undefined;
  readonly #applier: Applier;
  readonly #defaults: ImageDefaults;
  /** The generations that `verdict` is about. Most passes come from packet counts, and need no planning. */
  #judged = '';
  /** Large specs take a while to pack, so that is done once for each verdict. */
  readonly #configMaps = new WeakMap<Verdict, Desired>();

  constructor(device: StoredDevice, applier: Applier, defaults: ImageDefaults) {
    this.#applier = applier;
    this.#defaults = defaults;
    this.given = restoreLastGood(device, applier.current(DAEMON_SETS), applier.current(CONFIG_MAPS));
    this.revision = this.given.device && daemonSet(this.given.device, defaults).revision;
  }

  /** Resolves to what stands in the way, if anything does. `onNewSpecs` is called once agents can read them. */
  async deploy(stored: StoredDevice, candidates: Candidate[], onNewSpecs: () => void): Promise<Problem | undefined> {
    const generations = candidates.map(({ name, wanted }) => [name, wanted?.uid, wanted?.generation]);
    const subject = JSON.stringify([stored.metadata.generation, generations]);
    if (subject !== this.#judged) this.verdict = judge(stored, this.given.device, candidates);
    this.#judged = '';

    const obstacle = await this.#applier.findObstacle();
    if (obstacle) return obstacle;
    const objection = await this.#tryNewPods();
    if (objection) this.verdict = refuseDevice(objection, this.given.device, candidates);
    await this.#apply(onNewSpecs);
    // An objection may come from a policy that is lifted later, so it is never final.
    if (!objection) this.#judged = subject;
    return undefined;
  }

  /** Only the API server can judge a pod template, and it must do so before agents hear of the edit. */
  async #tryNewPods(): Promise<Problem | undefined> {
    const { device } = this.verdict;
    if (!device || device.generation === this.given.device?.generation) return undefined;
    const objection = await this.#applier.findObjection(daemonSet(device, this.#defaults));
    if (objection === undefined) return undefined;
    return { reason: 'InvalidPod', message: `Kubernetes refuses the pod settings, so correct them: ${objection}` };
  }

  /** The DaemonSet comes last, so that a new pod finds all that it needs. */
  async #apply(onNewSpecs: () => void): Promise<void> {
    const { device, pipelines } = this.verdict;
    if (!device) return;
    const configMap = this.#configMaps.get(this.verdict) ?? specsConfigMap(device, pipelines.accepted);
    this.#configMaps.set(this.verdict, configMap);
    for (const desired of agentAccess(device)) await this.#applier.ensure(desired);
    if (await this.#applier.ensure(configMap)) onNewSpecs();
    const pods = daemonSet(device, this.#defaults);
    this.given = { device, pipelines: pipelines.accepted };
    this.revision = pods.revision;
    await this.#applier.ensure(pods);
  }
}
