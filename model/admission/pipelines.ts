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
  /** The newest generation. Absent when that names another EventDevice, which has not taken it yet. */
  wanted?: { uid: string; generation: number; spec: unknown };
  /** What the nodes have been given so far. */
  lastGood?: AcceptedPipeline;
}

export interface PipelineVerdicts {
  /** What the nodes are to run, in the order of the candidates. */
  accepted: AcceptedPipeline[];
  /** By name: why the newest generation is not among them. */
  refused: Map<string, Problem>;
}

function findExcess(json: string): string | undefined {
  const { json: mostJson, stored } = MAX_SPECS_BYTES;
  if (Buffer.byteLength(json) > mostJson) return `${mostJson / MiB} MiB of JSON`;
  return Buffer.byteLength(packSpecs(json)) > stored ? `${stored / 1024} KiB even when compressed` : undefined;
}

export function checkSize(pipelines: AcceptedPipeline[]): Problem | undefined {
  const limit = findExcess(JSON.stringify(pipelines));
  if (limit === undefined) return undefined;
  const message = `with this Pipeline, the EventDevice's Pipelines are over ${limit}`;
  return { reason: 'SpecsTooLarge', message: `${message}: shorten them, or use a second EventDevice` };
}

/** The Pipelines that are known to run together. */
class Seating {
  readonly seated = new Map<string, AcceptedPipeline>();
  readonly #device: DevicePlan;

  constructor(device: DevicePlan) {
    this.#device = device;
  }

  seatAll(pipelines: AcceptedPipeline[]): boolean {
    if (checkSize(pipelines) || !planPipelines(this.#device, pipelines).ok) return false;
    for (const pipeline of pipelines) this.seated.set(pipeline.name, pipeline);
    return true;
  }

  /** Seats `pipeline` in place of its earlier generation, or changes nothing and says why. */
  seat(pipeline: AcceptedPipeline): Problem | undefined {
    const others = [...this.seated.values()].filter(({ name }) => name !== pipeline.name);
    const problem = problemOf(checkPipeline(this.#device, others, pipeline)) ?? checkSize([...others, pipeline]);
    if (!problem) this.seated.set(pipeline.name, pipeline);
    return problem;
  }
}

/** Sorts the newest generations into those that could run alone on the device, and the rest. */
function screen(
  device: DevicePlan,
  candidates: Candidate[],
): { sound: Map<string, AcceptedPipeline>; refused: Map<string, Problem> } {
  const sound = new Map<string, AcceptedPipeline>();
  const refused = new Map<string, Problem>();
  for (const { name, wanted } of candidates) {
    if (!wanted) continue;
    const spec = parseSpec(pipelineSpec, wanted.spec);
    const problem = problemOf(spec.ok ? checkPipeline(device, [], { name, spec: spec.value }) : spec.refusals);
    if (problem) refused.set(name, problem);
    else if (spec.ok) sound.set(name, { name, uid: wanted.uid, generation: wanted.generation, spec: spec.value });
  }
  return { sound, refused };
}

/** Decides what runs on a device. What runs already comes first, then `candidates` in their order, oldest first. */
export function admitPipelines(device: DevicePlan, candidates: Candidate[]): PipelineVerdicts {
  const { sound, refused } = screen(device, candidates);
  const incumbents = candidates.flatMap(({ lastGood }) => lastGood ?? []);
  const seating = new Seating(device);

  // Edits are first tried together, since two Pipelines that swap interfaces fit in no other way.
  if (!seating.seatAll(incumbents.map((lastGood) => sound.get(lastGood.name) ?? lastGood))) {
    for (const lastGood of incumbents) seating.seat(lastGood);
  }

  const waiting = [...sound.values()].filter((pipeline) => seating.seated.get(pipeline.name) !== pipeline);
  for (const [{ name }, problem] of admitUntilStable(waiting, (each) => seating.seat(each))) refused.set(name, problem);
  return { accepted: candidates.flatMap(({ name }) => seating.seated.get(name) ?? []), refused };
}
