import type { StoredDevice } from '../kinds.ts';
import { problemOf, type Problem } from '../problems.ts';
import { checkDevice, type DeployableDevice } from './device.ts';
import { admitPipelines, type Applicant, type PipelineVerdicts } from './pipelines.ts';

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
  applicants: Applicant[],
): Verdict {
  const pipelines = lastGood ? admitPipelines(lastGood.plan, applicants) : { accepted: [], refused: new Map() };
  return { device: lastGood, refusal, pipelines };
}

function findEviction(applicants: Applicant[], { accepted, refused }: PipelineVerdicts): Problem | undefined {
  const evicted = applicants.find(({ name, lastGood }) => lastGood && !accepted.some((each) => each.name === name));
  if (!evicted) return undefined;
  const why = refused.get(evicted.name)?.message;
  const message = `this edit would stop Pipeline "${evicted.name}": change or delete that too, or undo the edit`;
  return { reason: 'BreaksPipeline', message: why === undefined ? message : `${message}. The Pipeline's ${why}` };
}

/** Judges an EventDevice together with its Pipelines. An edit that would stop a running Pipeline is refused. */
export function judge(stored: StoredDevice, lastGood: DeployableDevice | undefined, applicants: Applicant[]): Verdict {
  const checked = checkDevice(stored.metadata, stored.spec);
  if (!checked.ok) return refuseDevice(problemOf(checked.refusals), lastGood, applicants);

  const device = checked.value;
  const pipelines = admitPipelines(device.plan, applicants);
  const isEdit = lastGood !== undefined && lastGood.generation !== device.generation;
  const eviction = isEdit ? findEviction(applicants, pipelines) : undefined;
  return eviction ? refuseDevice(eviction, lastGood, applicants) : { device, pipelines };
}
