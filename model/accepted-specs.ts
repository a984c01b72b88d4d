import { gunzipSync, gzipSync } from 'node:zlib';
import { z } from 'zod';
import { dataplaneSettings } from '../crds/event-device.ts';
import { API_VERSION, resourceName } from '../crds/fields.ts';
import { pipelineSpec } from '../crds/pipeline.ts';
import { MiB } from '../crds/units.ts';

/** The ConfigMap key, and so the file name, under which the operator hands accepted specs to agents. */
export const ACCEPTED_SPECS_KEY = 'specs.json';

/**
 * Size limits for the Pipelines of one EventDevice. A ConfigMap holds 1 MiB, and the space above `stored` is reserved
 * for the EventDevice. The JSON is compressed only if it exceeds `stored`.
 */
export const MAX_SPECS_BYTES = { stored: 900 * 1024, json: 2 * MiB };

export function packSpecs(json: string): string {
  const bytes = Buffer.byteLength(json);
  if (bytes <= MAX_SPECS_BYTES.stored) return json;
  const packed = gzipSync(json).toString('base64');
  return packed.length < bytes ? packed : json;
}

export function unpackSpecs(text: string): string {
  // "H4sI" is the start of a gzip header, in base64.
  if (!text.startsWith('H4sI')) return text;
  return String(gunzipSync(Buffer.from(text, 'base64'), { maxOutputLength: 2 * MAX_SPECS_BYTES.json }));
}

const identity = {
  name: resourceName,
  /**
   * The uid is absent outside a cluster. The same name with a new uid is a new resource, whose counters start at zero.
   */
  uid: z.string().optional(),
  generation: z.int(),
};

/** Everything that a dataplane runs, as API specs. Pipelines are listed oldest first. */
export const acceptedSpecs = z.object({
  apiVersion: z.literal(API_VERSION),
  device: z.object({ ...identity, spec: dataplaneSettings }),
  pipelines: z.array(z.object({ ...identity, spec: pipelineSpec })),
});

/** The environment variable that holds the EventDevice settings for which the pod was created. */
export const PINNED_DEVICE_VARIABLE = 'EVPIPE_DEVICE';

/**
 * The generation is omitted, so that an edit that changes nothing else in the pod template does not replace the pod.
 */
export const pinnedDevice = acceptedSpecs.shape.device.omit({ generation: true });

/** An agent reports this EventDevice generation until it has read specs that match its pod's settings. */
export const UNKNOWN_GENERATION = 0;

export type PinnedDevice = z.output<typeof pinnedDevice>;
export type AcceptedSpecs = z.output<typeof acceptedSpecs>;
export type AcceptedDevice = AcceptedSpecs['device'];
export type AcceptedPipeline = AcceptedSpecs['pipelines'][number];
