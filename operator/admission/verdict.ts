import type { StoredDevice } from '../../model/resources.ts';
import { problemOf, type Problem } from '../../model/problems.ts';
import { checkDevice, type DeployableDevice } from '../../model/admission/device.ts';
import { admitPipelines, type Candidate, type PipelineVerdicts } from '../../model/admission/pipelines.ts';

export interface Verdict {
  /** The generation to run: the newest, or the last good one. Absent if none has ever been good. */
  device?: DeployableDevice;
  /** Why that is not the newest. */
  refusal?: Problem;
  pipelines: PipelineVerdicts;
}

/** The verdict that keeps the last good EventDevice, and judges Pipelines against that. */
export function refuseDevice(
  refusal: Problem | undefined,
  lastGood: DeployableDevice | undefined,
  candidates: Candidate[],
): Verdict {
  const pipelines = lastGood ? admitPipelines(lastGood.plan, candidates) : { accepted: [], refused: new Map() };
  return { device: lastGood, refusal, pipelines };
}

function findEviction(candidates: Candidate[], { accepted, refused }: PipelineVerdicts): Problem | undefined {
  const evicted = candidates.find(({ name, lastGood }) => lastGood && !accepted.some((each) => each.name === name));
  if (!evicted) return undefined;
  const why = refused.get(evicted.name)?.message;
  const message = `this edit would stop Pipeline "${evicted.name}": change or delete that too, or undo the edit`;
  return { reason: 'BreaksPipeline', message: why === undefined ? message : `${message}. The Pipeline's ${why}` };
}

/** Judges an EventDevice together with its Pipelines. An edit that would stop a running Pipeline is refused. */
export function judge(stored: StoredDevice, lastGood: DeployableDevice | undefined, candidates: Candidate[]): Verdict {
  const checked = checkDevice(stored.metadata, stored.spec);
  if (!checked.ok) return refuseDevice(problemOf(checked.refusals), lastGood, candidates);

  const device = checked.value;
  const pipelines = admitPipelines(device.plan, candidates);
  const isEdit = lastGood !== undefined && lastGood.generation !== device.generation;
  const eviction = isEdit ? findEviction(candidates, pipelines) : undefined;
  return eviction ? refuseDevice(eviction, lastGood, candidates) : { device, pipelines };
}
