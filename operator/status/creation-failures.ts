import type { DaemonSet, KubeEvent } from '../../model/resources.ts';
import type { Problem } from '../../model/problems.ts';

const versionOf = ({ metadata }: KubeEvent): bigint => BigInt(metadata.resourceVersion);

function explain({ message = '', metadata }: KubeEvent): Problem {
  // Each try has a new pod name, which would make each a new status.
  const words = message.replace(/^.*?Error creating: (pods "[^"]*" is forbidden: )?/, '');
  if (!words.includes('violates PodSecurity')) {
    return { reason: 'PodCreationFailed', message: `the DaemonSet cannot create pods: ${words}` };
  }
  const label = `kubectl label --overwrite namespace ${metadata.namespace} pod-security.kubernetes.io/enforce=privileged`;
  const mend = `use a namespace that allows it (${label}), or do without what it names`;
  return { reason: 'PodSecurity', message: `Pod Security refuses the pod: ${mend}. The pod ${words}` };
}

/** Tells why a DaemonSet cannot create its pods. Events outlive their cause by an hour, so it sets old ones aside. */
export class CreationFailures {
  #outdatedUpTo = 0n;
  #generation: number | undefined;

  find(daemonSet: DaemonSet, podCount: number, events: KubeEvent[]): Problem | undefined {
    const { metadata, status } = daemonSet;
    const [newest] = events
      .filter(({ involvedObject }) => involvedObject.uid === metadata.uid)
      .sort((one, other) => Number(versionOf(other) - versionOf(one)));
    const wasEdited = this.#generation !== undefined && this.#generation !== metadata.generation;
    this.#generation = metadata.generation;
    if (!newest) return undefined;

    const hasAllPods = podCount > 0 && podCount >= (status?.desiredNumberScheduled ?? 0);
    if (wasEdited || hasAllPods) this.#outdatedUpTo = versionOf(newest);
    return versionOf(newest) > this.#outdatedUpTo ? explain(newest) : undefined;
  }
}
