import type { PluginSpec } from '../../crds/plugins.ts';
import { pluginFolder } from '../../model/pod-files.ts';
import type { MountedVolume } from '../../model/interface-needs.ts';

/**
 * The kubelet fetches these, so neither the operator nor the pod needs a right to read them. Each is mounted whole,
 * because a subPath mount would never see an edit.
 */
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
