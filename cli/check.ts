import { dataplaneSettings } from '../crds/event-device.ts';
import { checkPipeline, planDevice } from '../dataplane/plan/index.ts';
import { admitAll, sizeProblems } from './manifests/admission.ts';
import { groupByDevice, pipelinesOldestFirst } from './manifests/devices.ts';
import { describeProblem, refuseIfAny } from './manifests/problems.ts';
import { readResources, type ManifestOptions, type Resource } from './manifests/resources.ts';

/** Finds the interface names in a spec. Every stage kind keeps them in fields named `interface` or `next`. */
function interfaceNamesIn(value: unknown): string[] {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]: [string, unknown]) =>
    typeof inner === 'string' && ['interface', 'next'].includes(key) ? [inner] : interfaceNamesIn(inner),
  );
}

/**
 * Finds the errors that a Pipeline would have on any EventDevice, by planning it on a device that has every interface
 * and worker that it names.
 */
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

/** Returns the resources, or throws an InputError if the API server or the operator would reject any of them. */
export async function validate(options: ManifestOptions): Promise<Resource[]> {
  const resources = await readResources(options);
  const { groups, problems } = groupByDevice(resources);
  // Users who may write only Pipelines have no EventDevice in their files.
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
