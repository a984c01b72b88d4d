import { MAX_SPECS_BYTES, packSpecs, type AcceptedPipeline } from '../accepted-specs.ts';
import { pipelineSpec } from '../../crds/pipeline.ts';
import { MiB } from '../../crds/units.ts';
import { checkPipeline, planPipelines } from '../../dataplane/plan/index.ts';
import type { DevicePlan } from '../../dataplane/plan/plan.ts';
import { admitUntilStable } from '../../dataplane/plan/admit-until-stable.ts';
import { problemOf, type Problem } from '../problems.ts';
import { parseSpec } from './parse-spec.ts';

export interface Candidate {
  name: string;
  /**
   * The newest generation. It is absent if that generation names another EventDevice, which has not accepted it yet.
   */
  wanted?: { uid: string; generation: number; spec: unknown };
  /** The generation that was last published to the nodes. */
  lastGood?: AcceptedPipeline;
}

export interface PipelineAdmission {
  /** The Pipelines that the nodes should run, in the order of the candidates. */
  accepted: AcceptedPipeline[];
  /** The reason why the newest generation was not accepted, by Pipeline name. */
  refused: Map<string, Problem>;
}

function findExceededLimit(json: string): string | undefined {
  const { json: maxJson, stored } = MAX_SPECS_BYTES;
  if (Buffer.byteLength(json) > maxJson) return `${maxJson / MiB} MiB of JSON`;
  return Buffer.byteLength(packSpecs(json)) > stored ? `${stored / 1024} KiB even when compressed` : undefined;
}

export function checkSize(pipelines: AcceptedPipeline[]): Problem | undefined {
  const limit = findExceededLimit(JSON.stringify(pipelines));
  if (limit === undefined) return undefined;
  const message = `with this Pipeline, the EventDevice's Pipelines are over ${limit}`;
  return { reason: 'SpecsTooLarge', message: `${message}: make the specs smaller, or use a second EventDevice` };
}

/** A set of Pipelines that have been checked to run together on one device. */
class AdmittedSet {
  readonly byName = new Map<string, AcceptedPipeline>();
  readonly #device: DevicePlan;

  constructor(device: DevicePlan) {
    this.#device = device;
  }

  admitAll(pipelines: AcceptedPipeline[]): boolean {
    if (checkSize(pipelines) || !planPipelines(this.#device, pipelines).ok) return false;
    for (const pipeline of pipelines) this.byName.set(pipeline.name, pipeline);
    return true;
  }

  /**
   * Admits `pipeline` in place of its earlier generation. If it does not fit, returns the reason and changes nothing.
   */
  admit(pipeline: AcceptedPipeline): Problem | undefined {
    const others = [...this.byName.values()].filter(({ name }) => name !== pipeline.name);
    const problem = problemOf(checkPipeline(this.#device, others, pipeline)) ?? checkSize([...others, pipeline]);
    if (!problem) this.byName.set(pipeline.name, pipeline);
    return problem;
  }
}

/** Validates the newest generation of each candidate as if it were alone on the device. */
function validateEach(
  device: DevicePlan,
  candidates: Candidate[],
): { valid: Map<string, AcceptedPipeline>; refused: Map<string, Problem> } {
  const valid = new Map<string, AcceptedPipeline>();
  const refused = new Map<string, Problem>();
  for (const { name, wanted } of candidates) {
    if (!wanted) continue;
    const spec = parseSpec(pipelineSpec, wanted.spec);
    const problem = problemOf(spec.ok ? checkPipeline(device, [], { name, spec: spec.value }) : spec.refusals);
    if (problem) refused.set(name, problem);
    else if (spec.ok) valid.set(name, { name, uid: wanted.uid, generation: wanted.generation, spec: spec.value });
  }
  return { valid, refused };
}

/**
 * Decides which Pipelines run on a device. Running Pipelines have priority. The others are admitted in the order of
 * `candidates`, which is oldest first.
 */
export function admitPipelines(device: DevicePlan, candidates: Candidate[]): PipelineAdmission {
  const { valid, refused } = validateEach(device, candidates);
  const running = candidates.flatMap(({ lastGood }) => lastGood ?? []);
  const admitted = new AdmittedSet(device);

  // Try all edits together first, because two Pipelines that swap interfaces cannot be admitted one at a time.
  if (!admitted.admitAll(running.map((lastGood) => valid.get(lastGood.name) ?? lastGood))) {
    for (const lastGood of running) admitted.admit(lastGood);
  }

  const waiting = [...valid.values()].filter((pipeline) => admitted.byName.get(pipeline.name) !== pipeline);
  for (const [{ name }, problem] of admitUntilStable(waiting, (each) => admitted.admit(each)))
    refused.set(name, problem);
  return { accepted: candidates.flatMap(({ name }) => admitted.byName.get(name) ?? []), refused };
}
