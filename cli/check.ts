import { dataplaneSettings } from '../crds/event-device.ts';
import { checkPipeline, planDevice } from '../dataplane/plan/index.ts';
import { admitAll, sizeProblems } from './manifests/admission.ts';
import { groupByDevice, pipelinesOldestFirst } from './manifests/devices.ts';
import { describeProblem, refuseIfAny } from './manifests/problems.ts';
import { readResources, type ManifestOptions, type Resource } from './manifests/resources.ts';

/** Every kind of stage calls such a field `interface` or `next`. */
function interfaceNamesIn(value: unknown): string[] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]: [string, unknown]) =>
    typeof inner === 'string' && ['interface', 'next'].includes(key) ? [inner] : interfaceNamesIn(inner),
  );
}

/** The Pipeline's faults that no EventDevice could mend: it is tried on one that has all that it asks for. */
function problemsOnAnyDevice(pipeline: Resource<'Pipeline'>): string[] {
  const { device, stages } = pipeline.spec;
  const plan = planDevice(device, {
    ...dataplaneSettings.omit({ interfaces: true }).parse({}),
    tableMemory: '1024Gi',
    workers: 1 + Math.max(0, ...stages.flatMap(({ workers }) => workers ?? [])),
    interfaces: [...new Set(interfaceNamesIn(pipeline.spec))].map((name) => ({ name, afPacket: { device: name } })),
  });
  if (!plan.ok) throw new Error('the planner refused a device with default settings');
  return checkPipeline(plan.value, [], { name: pipeline.metadata.name, spec: pipeline.spec })
    .filter(({ reason }) => reason !== 'UnknownReference')
    .map((refusal) => describeProblem(pipeline.locate, refusal));
}

/** The resources, if the API server and the operator would accept them all. */
export async function validate(options: ManifestOptions): Promise<Resource[]> {
  const resources = await readResources(options);
  const { groups, problems } = groupByDevice(resources);
  // People who may write only Pipelines keep no EventDevice in their files.
  if (groups.length === 0) refuseIfAny(pipelinesOldestFirst(resources).flatMap(problemsOnAnyDevice));
  else admitAll(groups, [...problems, ...groups.flatMap(({ pipelines }) => sizeProblems(pipelines))]);
  return resources;
}

export async function check(options: ManifestOptions): Promise<void> {
  const resources = await validate(options);
  if (resources.every(({ kind }) => kind === 'Pipeline')) {
    process.stderr.write('warning: found no EventDevice, so interfaces and limits are unchecked: add it with -f\n');
  }
  process.stdout.write(resources.map(({ kind, metadata }) => `${kind} ${metadata.name} is valid\n`).join(''));
}
