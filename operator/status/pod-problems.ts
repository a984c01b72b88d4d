import type { ContainerStatus } from '../../kube/models.ts';
import type { Pod } from '../../model/resources.ts';
import { worstFirst, type Problem } from '../../model/problems.ts';
import { AGENT_PORT_NAME } from '../../model/names.ts';
import { isReady } from '../../model/pod-facts.ts';

/** Fewer failures may be a passing fault, which should not end a `helm --wait`. */
const RESTARTS_IN_A_LOOP = 3;
const LAST_WORDS_LENGTH = 600;

/** By the kubelet's reason for turning a pod away. */
const REJECTION_MENDS: Record<string, string> = {
  TopologyAffinityError:
    "no one NUMA node has the pod's CPUs, hugepages and devices free: ask for less, or relax the topology manager's policy",
  SMTAlignmentError:
    'the node gives out whole cores only: set spec.resources.limits.cpu to a multiple of their threads',
  UnexpectedAdmissionError: 'after a reboot this passes once device plugins are up: if it lasts, check them',
};

function schedulingProblem({ status }: Pod): Problem | undefined {
  const scheduled = status?.conditions?.find(({ type }) => type === 'PodScheduled');
  if (scheduled?.status !== 'False') return undefined;
  const words = scheduled.message ?? scheduled.reason ?? '';
  const says = `The scheduler says: ${words}`;
  const hugepages = /Insufficient (hugepages-\w+)/.exec(words)?.[1];
  if (hugepages !== undefined) {
    const mend = 'reserve the pages that status.memory gives and restart its kubelet, or set hugepages.enabled: false';
    return { reason: 'InsufficientHugepages', message: `the node has too few free ${hugepages}: ${mend}. ${says}` };
  }
  if (words.includes('Insufficient cpu')) {
    const mend = 'lower spec.workers or spec.resources.requests.cpu, or make room on the node';
    return { reason: 'InsufficientCPU', message: `the node has too little free CPU: ${mend}. ${says}` };
  }
  const mend = words.includes('free ports')
    ? `give the dataplane container another port named ${AGENT_PORT_NAME} in spec.podTemplate`
    : 'make room on the node, or leave it out with spec.nodeSelector';
  return { reason: 'Unschedulable', message: `the pod does not fit: ${mend}. ${says}` };
}

function crashProblem({ name, state, lastState, restartCount }: ContainerStatus): Problem | undefined {
  const end = state?.terminated ?? lastState?.terminated;
  // An init container is meant to end. Any other that does is restarted.
  if (!end || (end.exitCode === 0 && state?.waiting?.reason !== 'CrashLoopBackOff')) return undefined;
  const lastWords =
    end.reason === 'OOMKilled'
      ? 'it ran out of memory: raise its memory limit'
      : (end.message?.trim().slice(-LAST_WORDS_LENGTH) ?? 'it left no message: see kubectl logs --previous');
  return {
    reason: restartCount >= RESTARTS_IN_A_LOOP ? 'CrashLoop' : 'ContainerFailed',
    message: `container ${name} exited with code ${end.exitCode}: ${lastWords}`,
  };
}

function containerProblem(container: ContainerStatus): Problem | undefined {
  const { name, image, ready, state } = container;
  if (ready) return undefined;
  const { reason = '', message: words = reason } = state?.waiting ?? {};
  switch (reason) {
    case 'InvalidImageName':
    case 'ErrImageNeverPull':
      return { reason: 'ImageUnusable', message: `container ${name} cannot use image ${image}: ${words}` };
    case 'ErrImagePull':
    case 'ImagePullBackOff': {
      const mend = 'check its name, and imagePullSecrets in spec.podTemplate';
      return { reason: 'ImagePullFailed', message: `cannot pull image ${image}: ${mend}. The kubelet says: ${words}` };
    }
    case 'CreateContainerConfigError':
    case 'CreateContainerError':
      return { reason: 'ContainerFailed', message: `container ${name} cannot start: ${words}` };
    default:
      return crashProblem(container);
  }
}

/** Why a pod is not ready, as far as Kubernetes knows. */
export function podProblem(pod: Pod): Problem | undefined {
  if (isReady(pod)) return undefined;
  const { metadata, status = {} } = pod;
  if (metadata.deletionTimestamp !== undefined) {
    return { reason: 'PodNotReady', message: `pod ${metadata.name} is stopping` };
  }
  if (status.phase === 'Failed' && status.reason !== undefined) {
    const words = [REJECTION_MENDS[status.reason], status.message].filter(Boolean).join('. ');
    return { reason: 'PodRejected', message: `the kubelet ended the pod, ${status.reason}: ${words}` };
  }
  const containers = [...(status.initContainerStatuses ?? []), ...(status.containerStatuses ?? [])];
  const [worst] = containers.flatMap((container) => containerProblem(container) ?? []).sort(worstFirst);
  const message = `pod ${metadata.name} is not ready yet: if this lasts, see kubectl describe pod`;
  return schedulingProblem(pod) ?? worst ?? { reason: 'PodNotReady', message };
}
