import { MAX_LISTED_NODES, MAX_MESSAGE_LENGTH, type Condition, type PipelineStatus } from '../../crds/status.ts';
import { SEVERITIES, type Problem } from '../../model/problems.ts';
import type { Progress } from './nodes.ts';

export interface SummaryInputs {
  generation: number;
  /** The generation that is published to the nodes. */
  acceptedGeneration?: number;
  /** The reason why the newest generation was refused. */
  refusal?: Problem;
  progress: Progress;
  /** The reason and message of the Ready condition when there is no problem. */
  healthy: Cause;
}

interface Cause {
  reason: string;
  message: string;
}

export function truncate(text: string, length = MAX_MESSAGE_LENGTH): string {
  // The round trip through UTF-8 replaces a split surrogate pair. Otherwise the API server would replace it, and the
  // stored status would never equal the computed one.
  return Buffer.from(text.length <= length ? text : `${text.slice(0, length - 1)}…`).toString();
}

function withLastGood({ refusal, acceptedGeneration }: SummaryInputs): Problem | undefined {
  if (!refusal || acceptedGeneration === undefined) return refusal;
  const suffix = `. Generation ${acceptedGeneration} remains in effect`;
  return { ...refusal, message: truncate(refusal.message, MAX_MESSAGE_LENGTH - suffix.length) + suffix };
}

function conditionStates(
  inputs: SummaryInputs,
  isProgrammed: boolean,
): [type: string, isTrue: boolean, cause: Cause][] {
  const { generation, progress, healthy } = inputs;
  const refusal = withLastGood(inputs);
  const problem = refusal ?? progress.problem;
  const programmed = { reason: 'Programmed', message: `every node runs generation ${generation}` };
  const isStalled = problem !== undefined && SEVERITIES[problem.reason] === 'stalled';
  const isReconciling = problem !== undefined && !isStalled;
  const inactive = { reason: (problem ?? healthy).reason, message: '' };
  return [
    ['Accepted', !refusal, refusal ?? { reason: 'Accepted', message: `generation ${generation} is valid` }],
    ['Programmed', isProgrammed || !problem, isProgrammed || !problem ? programmed : problem],
    ['Ready', !problem, problem ?? healthy],
    ['Reconciling', isReconciling, isReconciling ? problem : inactive],
    ['Stalled', isStalled, isStalled ? problem : inactive],
  ];
}

/** Builds the status fields that EventDevices and Pipelines share, except for the packet counts. */
export function summarise(inputs: SummaryInputs, before: Condition[] = []): PipelineStatus {
  const { generation, acceptedGeneration, progress } = inputs;
  const programmed = acceptedGeneration === generation ? progress.nodes.programmed : 0;
  const isProgrammed = !inputs.refusal && programmed > 0 && programmed >= progress.nodes.desired;
  const now = new Date().toISOString().replace(/\.\d+Z$/, 'Z');
  const conditions = conditionStates(inputs, isProgrammed).map(([type, isTrue, { reason, message }]): Condition => {
    const status = isTrue ? 'True' : 'False';
    const unchanged = before.find((condition) => condition.type === type && condition.status === status);
    const lastTransitionTime = unchanged?.lastTransitionTime ?? now;
    return { type, status, reason, message: truncate(message), observedGeneration: generation, lastTransitionTime };
  });
  const problems = progress.nodeProblems
    .slice(0, MAX_LISTED_NODES)
    .map(({ node, reason, message }) => ({ node, reason, message: truncate(message) }));
  return {
    observedGeneration: generation,
    acceptedGeneration,
    conditions,
    nodes: { ...progress.nodes, programmed },
    problems: problems.length > 0 ? problems : undefined,
  };
}
