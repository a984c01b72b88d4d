import type { DaemonSet, KubeEvent } from '../../model/resources.ts';
import type { Problem } from '../../model/problems.ts';

const versionOf = ({ metadata }: KubeEvent): bigint => BigInt(metadata.resourceVersion);

function problemFromEvent({ message = '', metadata }: KubeEvent): Problem {
  // Remove the pod name. It differs on every attempt, which would cause a status write each time.
  const detail = message.replace(/^.*?Error creating: (pods "[^"]*" is forbidden: )?/, '');
  if (!detail.includes('violates PodSecurity')) {
    return { reason: 'PodCreationFailed', message: `the DaemonSet cannot create pods: ${detail}` };
  }
  const label = `kubectl label --overwrite namespace ${metadata.namespace} pod-security.kubernetes.io/enforce=privileged`;
  const fix = `use a namespace that allows the pod (${label}), or remove the settings that violate the policy`;
  return { reason: 'PodSecurity', message: `Pod Security admission rejects the pod: ${fix}. The pod ${detail}` };
}

/**
 * Finds out from Events why a DaemonSet cannot create its pods. Events outlive their cause by an hour, so outdated
 * Events are ignored.
 */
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
    return versionOf(newest) > this.#outdatedUpTo ? problemFromEvent(newest) : undefined;
  }
}
