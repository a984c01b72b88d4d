/** The kubelet mounts an EventDevice's Secrets, so neither the operator nor the agent needs a right to read them. */
import { SECRETS_VARIABLE } from '../../model/pod-files.ts';
import type { MountedVolume } from '../../model/interface-needs.ts';

const SECRETS_FOLDER = '/etc/evpipe-secrets';
const OWNER_AND_GROUP_READ = 0o440;

/** They are optional, so a missing one holds up only the Pipelines that use it, and the agent says which key it lacks. */
export function secretVolumes(secrets: string[]): MountedVolume[] {
  return secrets.map((secretName, index) => ({
    volume: {
      name: `evpipe-secret-${index}`,
      secret: { secretName, optional: true, defaultMode: OWNER_AND_GROUP_READ },
    },
    mountPath: `${SECRETS_FOLDER}/${secretName}`,
  }));
}

export function secretVariables(secrets: string[]): { name: string; value: string }[] {
  return secrets.length > 0 ? [{ name: SECRETS_VARIABLE, value: SECRETS_FOLDER }] : [];
}
