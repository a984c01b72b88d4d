import { dirname, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { AcceptedSpecs } from '../../model/accepted-specs.ts';
import { dataplaneSettings, type DataplaneSettings } from '../../crds/event-device.ts';
import { API_VERSION } from '../../crds/fields.ts';
import { InputError } from '../input-error.ts';
import { admit } from '../manifests/admission.ts';
import { chooseDevice, groupByDevice } from '../manifests/devices.ts';
import { refuseIfAny } from '../manifests/problems.ts';
import { readResources, type ManifestOptions } from '../manifests/resources.ts';
import { withPcapOverrides, type PcapOverrides } from './pcap-overrides.ts';

export interface SpecOptions extends ManifestOptions, PcapOverrides {
  device?: string;
  watch?: boolean;
}

interface Versioned<Spec> {
  name: string;
  generation: number;
  spec: Spec;
}

/** Increments the generation as the API server does, so that /status shows which edit is running. */
function withGeneration<Spec>(name: string, spec: Spec, earlier: Versioned<Spec>[]): Versioned<Spec> {
  const before = earlier.find((resource) => resource.name === name);
  return { name, spec, generation: (before?.generation ?? 0) + (isDeepStrictEqual(before?.spec, spec) ? 0 : 1) };
}

function withoutPodSettings(spec: DataplaneSettings): DataplaneSettings {
  return Object.fromEntries(Object.entries(spec).filter(([key]) => key in dataplaneSettings.shape)) as typeof spec;
}

/** There is no pod to mount plug-ins into, so their paths are resolved from the manifest's folder. */
function withLocalPlugins(spec: DataplaneSettings, manifest: string): DataplaneSettings {
  const plugins = spec.plugins?.map(({ name, file, configMap }) => ({
    name,
    file: resolve(dirname(manifest), file ?? configMap?.key ?? ''),
  }));
  return plugins ? { ...spec, plugins } : spec;
}

/**
 * Returns the specs that the operator would send to a node, with `--read` and `--write` applied. `running` holds the
 * specs that the result will replace.
 */
export async function loadSpecs(options: SpecOptions, running?: AcceptedSpecs): Promise<AcceptedSpecs> {
  const { groups, problems } = groupByDevice(await readResources(options));
  refuseIfAny(problems);
  const { device, pipelines } = chooseDevice(groups, options.device);
  const { name } = device.metadata;
  if (pipelines.length === 0 && !options.watch) {
    throw new InputError(`no Pipeline attaches to EventDevice "${name}": add one with -f`);
  }

  const ingress = pipelines.flatMap(({ spec }) => spec.ingress.map((entry) => entry.interface));
  const spec = { ...device.spec, interfaces: withPcapOverrides(device.spec.interfaces, options, ingress) };
  admit({ device: { ...device, spec }, pipelines });
  return {
    apiVersion: API_VERSION,
    device: withGeneration(
      name,
      withLocalPlugins(withoutPodSettings(spec), device.file),
      running ? [running.device] : [],
    ),
    pipelines: pipelines.map((each) => withGeneration(each.metadata.name, each.spec, running?.pipelines ?? [])),
  };
}
