import type { AcceptedPipeline } from '../../model/accepted-specs.ts';
import type { StoredPipeline } from '../../model/resources.ts';
import type { Candidate } from '../../model/admission/pipelines.ts';

/** Creation timestamps are whole seconds, so the name breaks ties. */
function ageKey({ metadata }: StoredPipeline): string {
  return `${metadata.creationTimestamp} ${metadata.name}`;
}

/**
 * Lists the Pipelines that compete for a device, oldest first. `attached` are the Pipelines whose spec names the
 * device. A Pipeline that is edited to name another device stays here until the other device accepts it, so that a
 * mistyped name does not stop traffic.
 */
export function listCandidates(
  deviceName: string,
  attached: StoredPipeline[],
  published: AcceptedPipeline[],
  findPipeline: (name: string) => StoredPipeline | undefined,
): Candidate[] {
  const lastGoodOf = ({ metadata }: StoredPipeline): AcceptedPipeline | undefined =>
    published.find(({ uid }) => uid === metadata.uid);
  const leaving = published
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
