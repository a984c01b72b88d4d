import type { AcceptedPipeline } from '../../model/accepted-specs.ts';
import type { StoredPipeline } from '../../model/resources.ts';
import type { Candidate } from '../../model/admission/pipelines.ts';

/** Creation times are whole seconds, so names settle ties. */
function ageKey({ metadata }: StoredPipeline): string {
  return `${metadata.creationTimestamp} ${metadata.name}`;
}

/**
 * Who asks to run on a device, oldest first. `attached` name it in their spec. A Pipeline that has been edited to name
 * another device stays until that one accepts it, so that a mistyped name stops no traffic.
 */
export function listCandidates(
  deviceName: string,
  attached: StoredPipeline[],
  given: AcceptedPipeline[],
  findPipeline: (name: string) => StoredPipeline | undefined,
): Candidate[] {
  const lastGoodOf = ({ metadata }: StoredPipeline): AcceptedPipeline | undefined =>
    given.find(({ uid }) => uid === metadata.uid);
  const leaving = given
    .flatMap(({ name }) => findPipeline(name) ?? [])
    .filter((pipeline) => pipeline.spec.device !== deviceName && lastGoodOf(pipeline))
    .filter(({ status }) => (status?.device ?? deviceName) === deviceName);

  return [...attached, ...leaving]
    .filter(({ metadata }) => metadata.deletionTimestamp === undefined)
    .sort((one, other) => (ageKey(one) < ageKey(other) ? -1 : 1))
    .map((pipeline) => {
      const { metadata, spec } = pipeline;
      const wanted = { uid: metadata.uid, generation: metadata.generation, spec };
      return {
        name: metadata.name,
        wanted: spec.device === deviceName ? wanted : undefined,
        lastGood: lastGoodOf(pipeline),
      };
    });
}
