import { MAX_LISTED_NODES, MAX_MESSAGE_LENGTH, type Condition, type PipelineStatus } from '../../crds/status.ts';
import { SEVERITIES, type Problem } from '../../model/problems.ts';
import type { Progress } from './nodes.ts';

export interface Findings {
  generation: number;
  /** The generation that nodes are given. */
  acceptedGeneration?: number;
  /** Why the newest is not accepted. */
  refusal?: Problem;
  progress: Progress;
  /** What to say when all is well. */
  healthy: Cause;
}

interface Cause {
  reason: string;
  message: string;
}

export function clip(text: string, length = MAX_MESSAGE_LENGTH): string {
  // The API server would replace half a surrogate pair, and the status would never equal what was written.
  return Buffer.from(text.length <= length ? text : `${text.slice(0, length - 1)}…`).toString();
}

function withLastGood({ refusal, acceptedGeneration }: Findings): Problem | undefined {
  if (!refusal || acceptedGeneration === undefined) return refusal;
  const suffix = `. Generation ${acceptedGeneration} stays in force`;
  return { ...refusal, message: clip(refusal.message, MAX_MESSAGE_LENGTH - suffix.length) + suffix };
}

function causes(findings: Findings, isProgrammed: boolean): [type: string, holds: boolean, cause: Cause][] {
  const { generation, progress, healthy } = findings;
  const refusal = withLastGood(findings);
  const problem = refusal ?? progress.problem;
  const programmed = { reason: 'Programmed', message: `every node runs generation ${generation}` };
  const isStalled = problem !== undefined && SEVERITIES[problem.reason] === 'stalled';
  const isReconciling = problem !== undefined && !isStalled;
  const quiet = { reason: (problem ?? healthy).reason, message: '' };
  return [
    ['Accepted', !refusal, refusal ?? { reason: 'Accepted', message: `generation ${generation} is valid` }],
    ['Programmed', isProgrammed || !problem, isProgrammed || !problem ? programmed : problem],
    ['Ready', !problem, problem ?? healthy],
    ['Reconciling', isReconciling, isReconciling ? problem : quiet],
    ['Stalled', isStalled, isStalled ? problem : quiet],
  ];
}

/** The part of a status that both kinds have, but for packet counts. */
export function summarise(findings: Findings, before: Condition[] = []): PipelineStatus {
  const { generation, acceptedGeneration, progress } = findings;
  const programmed = acceptedGeneration === generation ? progress.nodes.programmed : 0;
  const isProgrammed = !findings.refusal && programmed > 0 && programmed >= progress.nodes.desired;
  const now = new Date().toISOString().replace(/\.\d+Z$/, 'Z');
  const conditions = causes(findings, isProgrammed).map(([type, holds, { reason, message }]): Condition => {
    const status = holds ? 'True' : 'False';
    const unchanged = before.find((condition) => condition.type === type && condition.status === status);
    const lastTransitionTime = unchanged?.lastTransitionTime ?? now;
    return { type, status, reason, message: clip(message), observedGeneration: generation, lastTransitionTime };
  });
  const problems = progress.nodeProblems
    .slice(0, MAX_LISTED_NODES)
    .map(({ node, reason, message }) => ({ node, reason, message: clip(message) }));
  return {
    observedGeneration: generation,
    acceptedGeneration,
    conditions,
    nodes: { ...progress.nodes, programmed },
    problems: problems.length > 0 ? problems : undefined,
  };
}
