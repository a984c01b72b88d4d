import { dirname, resolve } from 'node:path';
import type { DataplaneSettings } from '../../crds/event-device.ts';

/** With no pod to hold them, plug-ins are looked for beside the manifest that declares them. */
export function withLocalPlugins(spec: DataplaneSettings, manifest: string): DataplaneSettings {
  const plugins = spec.plugins?.map(({ name, file, configMap }) => ({
    name,
    file: resolve(dirname(manifest), file ?? configMap?.key ?? ''),
  }));
  return plugins ? { ...spec, plugins } : spec;
}
