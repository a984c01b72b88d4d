import { z } from 'zod';
import { dataplaneSettings } from './event-device.ts';
import { API_VERSION, resourceName } from './fields.ts';
import { pipelineSpec } from './pipeline.ts';

/** The ConfigMap key, and so the file name, under which the operator hands accepted specs to agents. */
export const ACCEPTED_SPECS_KEY = 'specs.json';

const identity = {
  name: resourceName,
  /** Absent outside a cluster. A new uid under an old name is a new resource, whose counters start at zero. */
  uid: z.string().optional(),
  generation: z.int(),
};

/** All that a dataplane runs, in the API's own terms. Pipelines stand oldest first. */
export const acceptedSpecs = z.object({
  apiVersion: z.literal(API_VERSION),
  device: z.object({ ...identity, spec: dataplaneSettings }),
  pipelines: z.array(z.object({ ...identity, spec: pipelineSpec })),
});

/** The variable in which a pod holds the EventDevice that it was made for. */
export const PINNED_DEVICE_VARIABLE = 'EVPIPE_DEVICE';

/** It has no generation, because an edit that leaves the pod as it is must not replace it. */
export const pinnedDevice = acceptedSpecs.shape.device.omit({ generation: true });

/** What an agent gives as its EventDevice's generation until it has read specs with the settings of its pod. */
export const UNKNOWN_GENERATION = 0;

export type PinnedDevice = z.output<typeof pinnedDevice>;
export type AcceptedSpecs = z.output<typeof acceptedSpecs>;
export type AcceptedDevice = AcceptedSpecs['device'];
export type AcceptedPipeline = AcceptedSpecs['pipelines'][number];
