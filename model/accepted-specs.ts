import { gunzipSync, gzipSync } from 'node:zlib';
import { z } from 'zod';
import { dataplaneSettings } from '../crds/event-device.ts';
import { API_VERSION, resourceName } from '../crds/fields.ts';
import { pipelineSpec } from '../crds/pipeline.ts';
import { MiB } from '../crds/units.ts';

/** The ConfigMap key, and so the file name, under which the operator hands accepted specs to agents. */
export const ACCEPTED_SPECS_KEY = 'specs.json';

/** A ConfigMap holds 1 MiB, of which the rest is kept for the EventDevice. Only JSON that would not fit is packed. */
export const MAX_SPECS_BYTES = { stored: 900 * 1024, json: 2 * MiB };

export function packSpecs(json: string): string {
  const bytes = Buffer.byteLength(json);
  if (bytes <= MAX_SPECS_BYTES.stored) return json;
  const packed = gzipSync(json).toString('base64');
  return packed.length < bytes ? packed : json;
}

export function unpackSpecs(text: string): string {
  // gzip's first bytes, in base64.
  if (!text.startsWith('H4sI')) return text;
  return String(gunzipSync(Buffer.from(text, 'base64'), { maxOutputLength: 2 * MAX_SPECS_BYTES.json }));
}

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
