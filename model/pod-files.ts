/** Where a dataplane pod finds its Secrets and plug-ins. The operator mounts them there, and stages read them. */
import type { PluginSpec } from '../crds/plugins.ts';

/** The environment variable that names the folder with the dataplane's Secrets, laid out as SECRET/KEY. */
export const SECRETS_VARIABLE = 'EVPIPE_SECRETS';

/** Where a pod has the plug-in's ConfigMap mounted. */
export function pluginFolder({ name }: PluginSpec): string {
  return `/etc/evpipe-plugins/${name}`;
}

export function pluginPath(plugin: PluginSpec): string {
  return plugin.file ?? `${pluginFolder(plugin)}/${plugin.configMap?.key ?? ''}`;
}
