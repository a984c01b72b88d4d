import { eventDeviceSpec, type EventDeviceSpec } from '../../crds/event-device.ts';
import { pipelineSpec } from '../../crds/pipeline.ts';
import type { EventDeviceStatus, PipelineStatus } from '../../crds/status.ts';
import { planDevice } from '../../dataplane/plan/index.ts';
import { FORBIDDEN, hasStatus } from '../../kube/api-error.ts';
import { EVENT_DEVICES, PIPELINES, type StoredDevice, type StoredPipeline } from '../../model/resources.ts';
import { withCluster, type Cluster, type ClusterOptions } from '../cluster/cluster.ts';
import { namesOf, notFound } from '../cluster/lookups.ts';
import { pageFor, printableJson } from '../terminal.ts';
import { stepsOf, type PipelineStep } from './steps.ts';
import { statusAsText } from './text.ts';

export interface Shown<Status> {
  namespace: string;
  name: string;
  generation: number;
  status?: Status;
}

/** `spec` and `steps` are absent where the spec is of a release that this one cannot read. */
export interface Survey {
  devices: (Shown<EventDeviceStatus> & { spec?: EventDeviceSpec })[];
  pipelines: (Shown<PipelineStatus> & { device: string; steps?: PipelineStep[] })[];
}

function shown<Status>({ metadata, status }: { metadata: StoredDevice['metadata']; status?: Status }): Shown<Status> {
  return { namespace: metadata.namespace, name: metadata.name, generation: metadata.generation, status };
}

async function survey(cluster: Cluster, name: string | undefined): Promise<Survey> {
  const [pipelines, devices] = await Promise.all([
    cluster.list<StoredPipeline>({ type: PIPELINES }),
    // Some people may see Pipelines alone.
    cluster.list<StoredDevice>({ type: EVENT_DEVICES }).catch((error: unknown) => {
      if (hasStatus(error, FORBIDDEN)) return [];
      throw error;
    }),
  ]);
  const known = namesOf([...pipelines, ...devices]);
  if (name !== undefined && !known.includes(name)) {
    throw notFound(`found no Pipeline or EventDevice "${name}" ${cluster.place}`, name, known);
  }

  const isWanted = (...names: string[]): boolean => name === undefined || names.includes(name);
  const parsed = devices.map((device) => ({ ...shown(device), spec: eventDeviceSpec.safeParse(device.spec).data }));
  return {
    devices: parsed.filter((device) => isWanted(device.name)),
    pipelines: pipelines
      .filter(({ metadata, spec }) => isWanted(metadata.name, spec.device))
      .map((pipeline) => {
        const { device } = pipeline.spec;
        const owner = parsed.find((each) => each.name === device && each.namespace === pipeline.metadata.namespace);
        const plan = owner?.spec && planDevice(device, owner.spec);
        const spec = pipelineSpec.safeParse(pipeline.spec).data;
        return { ...shown(pipeline), device, steps: spec && stepsOf(spec, plan?.ok ? plan.value : undefined) };
      }),
  };
}

export async function status(name: string | undefined, options: ClusterOptions): Promise<void> {
  const { stdout, stderr } = process;
  await withCluster(options, async (cluster) => {
    const found = await survey(cluster, name);
    if (options.output === 'json') stdout.write(printableJson(found));
    else if (found.devices.length + found.pipelines.length === 0) stderr.write(`found no Pipeline ${cluster.place}\n`);
    else stdout.write(statusAsText(found, pageFor(stdout)));
  });
}
