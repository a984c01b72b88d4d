import { z } from 'zod';
import { ACCEPTED_SPECS_KEY, acceptedSpecs, unpackSpecs, type AcceptedPipeline } from '../../model/accepted-specs.ts';
import type { ConfigMap, Stored } from '../../kube/resources.ts';
import type { StoredDevice } from '../../model/resources.ts';
import { ACCEPTED_ANNOTATION } from '../../model/names.ts';
import { checkDevice, type DeployableDevice } from '../../model/admission/device.ts';

/** The specs that were last published to the nodes. */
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

/** Reads the accepted specs back from the cluster. A missing or corrupt spec is treated as never accepted. */
export function restoreLastGood(stored: StoredDevice, daemonSet?: Stored, configMap?: ConfigMap): LastGood {
  const saved = parseJson(acceptedDevice, daemonSet?.metadata.annotations?.[ACCEPTED_ANNOTATION]);
  const device = saved && checkDevice({ ...stored.metadata, generation: saved.generation }, saved.spec);
  return {
    device: device?.ok ? device.value : undefined,
    pipelines: parseJson(acceptedSpecs, configMap?.data?.[ACCEPTED_SPECS_KEY])?.pipelines ?? [],
  };
}
