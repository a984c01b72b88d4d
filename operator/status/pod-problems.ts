import type { ContainerStatus } from '../../kube/models.ts';
import type { Pod } from '../../model/resources.ts';
import { worstFirst, type Problem } from '../../model/problems.ts';
import { AGENT_PORT_NAME } from '../../model/names.ts';
import { isReady } from '../../model/pods.ts';

/** Fewer restarts may be a transient fault, which should not fail `helm --wait`. */
const CRASH_LOOP_RESTARTS = 3;
const MAX_TERMINATION_MESSAGE_LENGTH = 600;

/** The suggested fix for each reason for which the kubelet rejects a pod. */
const REJECTION_FIXES: Record<string, string> = {
  TopologyAffinityError:
    "the pod's CPUs, hugepages and devices do not fit on one NUMA node: request less, or relax the topology manager's policy",
  SMTAlignmentError:
    'the node allocates whole cores only: set spec.resources.limits.cpu to a multiple of the threads per core',
  UnexpectedAdmissionError:
    'after a reboot this error clears once the device plugins are running: if it persists, check the device plugins',
};

function schedulingProblem({ status }: Pod): Problem | undefined {
  const scheduled = status?.conditions?.find(({ type }) => type === 'PodScheduled');
  if (scheduled?.status !== 'False') return undefined;
  const detail = scheduled.message ?? scheduled.reason ?? '';
  const quote = `The scheduler says: ${detail}`;
  const hugepages = /Insufficient (hugepages-\w+)/.exec(detail)?.[1];
  if (hugepages !== undefined) {
    const fix =
      'reserve the pages that the EventDevice shows in status.memory and restart the kubelet, or set hugepages.enabled: false';
    return { reason: 'InsufficientHugepages', message: `the node has too few free ${hugepages}: ${fix}. ${quote}` };
  }
  if (detail.includes('Insufficient cpu')) {
    const fix = 'lower spec.workers or spec.resources.requests.cpu, or free some CPU on the node';
    return { reason: 'InsufficientCPU', message: `the node has too little free CPU: ${fix}. ${quote}` };
  }
  const fix = detail.includes('free ports')
    ? `give the dataplane container another port named ${AGENT_PORT_NAME} in spec.podTemplate`
    : 'free some resources on the node, or exclude the node with spec.nodeSelector';
  return { reason: 'Unschedulable', message: `the pod cannot be scheduled: ${fix}. ${quote}` };
}

function crashProblem({ name, state, lastState, restartCount }: ContainerStatus): Problem | undefined {
  const terminated = state?.terminated ?? lastState?.terminated;
  // Exit code 0 is normal for an init container. Any other container that exits is restarted, and ends up in
  // CrashLoopBackOff.
  if (!terminated || (terminated.exitCode === 0 && state?.waiting?.reason !== 'CrashLoopBackOff')) return undefined;
  const cause =
    terminated.reason === 'OOMKilled'
      ? 'it ran out of memory: raise its memory limit'
      : (terminated.message?.trim().slice(-MAX_TERMINATION_MESSAGE_LENGTH) ??
        'it left no termination message: see kubectl logs --previous');
  return {
    reason: restartCount >= CRASH_LOOP_RESTARTS ? 'CrashLoop' : 'ContainerFailed',
    message: `container ${name} exited with code ${terminated.exitCode}: ${cause}`,
  };
}

function containerProblem(container: ContainerStatus): Problem | undefined {
  const { name, image, ready, state } = container;
  if (ready) return undefined;
  const { reason = '', message: detail = reason } = state?.waiting ?? {};
  switch (reason) {
    case 'InvalidImageName':
    case 'ErrImageNeverPull':
      return { reason: 'ImageUnusable', message: `container ${name} cannot use image ${image}: ${detail}` };
    case 'ErrImagePull':
    case 'ImagePullBackOff': {
      const fix = 'check the image name, and imagePullSecrets in spec.podTemplate';
      return {
        reason: 'ImagePullFailed',
        message: `the node cannot pull image ${image}: ${fix}. The kubelet says: ${detail}`,
      };
    }
    case 'CreateContainerConfigError':
    case 'CreateContainerError':
      return { reason: 'ContainerFailed', message: `container ${name} cannot start: ${detail}` };
    default:
      return crashProblem(container);
  }
}

/** Explains from the pod's status why the pod is not ready. */
export function podProblem(pod: Pod): Problem | undefined {
  if (isReady(pod)) return undefined;
  const { metadata, status = {} } = pod;
  if (metadata.deletionTimestamp !== undefined) {
    return { reason: 'PodNotReady', message: `pod ${metadata.name} is stopping` };
  }
  if (status.phase === 'Failed' && status.reason !== undefined) {
    const detail = [REJECTION_FIXES[status.reason], status.message].filter(Boolean).join('. ');
    return { reason: 'PodRejected', message: `the kubelet rejected or evicted the pod (${status.reason}): ${detail}` };
  }
  const containers = [...(status.initContainerStatuses ?? []), ...(status.containerStatuses ?? [])];
  const [worst] = containers.flatMap((container) => containerProblem(container) ?? []).sort(worstFirst);
  const message = `pod ${metadata.name} is not ready yet: if this persists, see kubectl describe pod`;
  return schedulingProblem(pod) ?? worst ?? { reason: 'PodNotReady', message };
}
