import type { StoredDevice } from '../../model/resources.ts';
import { problemOf, type Problem } from '../../model/problems.ts';
import { checkDevice, type DeployableDevice } from '../../model/admission/device.ts';
import { admitPipelines, type Candidate, type PipelineAdmission } from '../../model/admission/pipelines.ts';

export interface DeviceAdmission {
  /** The generation to run: the newest, or else the last good one. It is absent if no generation has been accepted. */
  device?: DeployableDevice;
  /** The reason why the newest generation was refused. */
  refusal?: Problem;
  pipelines: PipelineAdmission;
}

/** Keeps the last good EventDevice, and admits the Pipelines against that generation. */
export function refuseDevice(
  refusal: Problem | undefined,
  lastGood: DeployableDevice | undefined,
  candidates: Candidate[],
): DeviceAdmission {
  const pipelines = lastGood ? admitPipelines(lastGood.plan, candidates) : { accepted: [], refused: new Map() };
  return { device: lastGood, refusal, pipelines };
}

function findEviction(candidates: Candidate[], { accepted, refused }: PipelineAdmission): Problem | undefined {
  const evicted = candidates.find(({ name, lastGood }) => lastGood && !accepted.some((each) => each.name === name));
  if (!evicted) return undefined;
  const why = refused.get(evicted.name)?.message;
  const message = `this edit would stop Pipeline "${evicted.name}": change or delete that Pipeline too, or undo the edit`;
  return {
    reason: 'BreaksPipeline',
    message: why === undefined ? message : `${message}. The Pipeline would be refused with: ${why}`,
  };
}

/** Admits an EventDevice together with its Pipelines. An edit that would stop a running Pipeline is refused. */
export function admitDevice(
  stored: StoredDevice,
  lastGood: DeployableDevice | undefined,
  candidates: Candidate[],
): DeviceAdmission {
  const checked = checkDevice(stored.metadata, stored.spec);
  if (!checked.ok) return refuseDevice(problemOf(checked.refusals), lastGood, candidates);

  const device = checked.value;
  const pipelines = admitPipelines(device.plan, candidates);
  const isEdit = lastGood !== undefined && lastGood.generation !== device.generation;
  const eviction = isEdit ? findEviction(candidates, pipelines) : undefined;
  return eviction ? refuseDevice(eviction, lastGood, candidates) : { device, pipelines };
}
