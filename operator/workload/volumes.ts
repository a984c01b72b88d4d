/**
 * The volumes for an EventDevice's Secrets and plug-in ConfigMaps. The kubelet fetches their contents, so neither the
 * operator nor the agent needs permission to read them.
 */
import type { PluginSpec } from '../../crds/plugins.ts';
import { pluginFolder, SECRETS_VARIABLE } from '../../model/pod-files.ts';
import type { MountedVolume } from '../../model/interface-needs.ts';

const SECRETS_FOLDER = '/etc/evpipe-secrets';
const OWNER_AND_GROUP_READ = 0o440;

/**
 * The volumes are optional, so a missing Secret blocks only the Pipelines that use it. The agent reports the missing
 * key.
 */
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

/** Each ConfigMap is mounted whole, because the kubelet never updates a subPath mount. */
export function pluginVolumes(plugins: PluginSpec[] = []): MountedVolume[] {
  return plugins.flatMap((plugin, index) =>
    plugin.configMap
      ? {
          volume: { name: `evpipe-plugin-${index}`, configMap: { name: plugin.configMap.name } },
          mountPath: pluginFolder(plugin),
        }
      : [],
  );
}
