import { z } from 'zod';
import { ACCEPTED_SPECS_KEY, acceptedSpecs, unpackSpecs, type AcceptedPipeline } from '../../model/accepted-specs.ts';
import type { ConfigMap, Stored } from '../../kube/resources.ts';
import type { StoredDevice } from '../../model/resources.ts';
import { ACCEPTED_ANNOTATION } from '../../model/names.ts';
import { checkDevice, type DeployableDevice } from '../../model/admission/device.ts';

/** What the nodes have been given. */
export interface LastGood {
  device?: DeployableDevice;
  pipelines: AcceptedPipeline[];
}

const acceptedDevice = z.object({ generation: z.int(), spec: z.unknown() });

function parseJson<Value>(schema: z.ZodType<Value>, text = ''): Value | undefined {
  try {
    return schema.parse(JSON.parse(unpackSpecs(text)));
  } catch {
    return undefined;
  }
}

/** Reads back what an earlier operator accepted. What is missing or damaged counts as never accepted. */
export function restoreLastGood(stored: StoredDevice, daemonSet?: Stored, configMap?: ConfigMap): LastGood {
  const kept = parseJson(acceptedDevice, daemonSet?.metadata.annotations?.[ACCEPTED_ANNOTATION]);
  const device = kept && checkDevice({ ...stored.metadata, generation: kept.generation }, kept.spec);
  return {
    device: device?.ok ? device.value : undefined,
    pipelines: parseJson(acceptedSpecs, configMap?.data?.[ACCEPTED_SPECS_KEY])?.pipelines ?? [],
  };
}
