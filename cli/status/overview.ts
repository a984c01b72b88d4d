import { eventDeviceSpec, type EventDeviceSpec } from '../../crds/event-device.ts';
import { pipelineSpec } from '../../crds/pipeline.ts';
import type { EventDeviceStatus, PipelineStatus } from '../../crds/status.ts';
import { planDevice } from '../../dataplane/plan/index.ts';
import { FORBIDDEN, hasStatus } from '../../kube/api-error.ts';
import { EVENT_DEVICES, PIPELINES, type StoredDevice, type StoredPipeline } from '../../model/resources.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { namesOf, notFound } from '../cluster/lookups.ts';
import { stepsOf, type PipelineStep } from './steps.ts';

export interface ResourceSummary<Status> {
  namespace: string;
  name: string;
  generation: number;
  status?: Status;
}

/** What `evpipe status` shows. `spec` and `steps` are absent if this release cannot parse the stored spec. */
export interface Overview {
  devices: (ResourceSummary<EventDeviceStatus> & { spec?: EventDeviceSpec })[];
  pipelines: (ResourceSummary<PipelineStatus> & { device: string; steps?: PipelineStep[] })[];
}

function summarize<Status>({
  metadata,
  status,
}: {
  metadata: StoredDevice['metadata'];
  status?: Status;
}): ResourceSummary<Status> {
  return { namespace: metadata.namespace, name: metadata.name, generation: metadata.generation, status };
}

export async function readOverview(cluster: Cluster, name: string | undefined): Promise<Overview> {
  const [pipelines, devices] = await Promise.all([
    cluster.list<StoredPipeline>({ type: PIPELINES }),
    // Some users may list Pipelines but not EventDevices.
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
  const parsed = devices.map((device) => ({ ...summarize(device), spec: eventDeviceSpec.safeParse(device.spec).data }));
  return {
    devices: parsed.filter((device) => isWanted(device.name)),
    pipelines: pipelines
      .filter(({ metadata, spec }) => isWanted(metadata.name, spec.device))
      .map((pipeline) => {
        const { device } = pipeline.spec;
        const owner = parsed.find((each) => each.name === device && each.namespace === pipeline.metadata.namespace);
        const plan = owner?.spec && planDevice(device, owner.spec);
        const spec = pipelineSpec.safeParse(pipeline.spec).data;
        return { ...summarize(pipeline), device, steps: spec && stepsOf(spec, plan?.ok ? plan.value : undefined) };
      }),
  };
}
