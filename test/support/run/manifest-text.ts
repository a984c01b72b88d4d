/** Builds manifests as YAML text, for tests that depend on syntax or on line numbers. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { admit } from '../../../cli/manifests/admission.ts';
import { groupByDevice } from '../../../cli/manifests/devices.ts';
import { readResources } from '../../../cli/manifests/resources.ts';
import { scratchFolder } from '../scratch.ts';

function manifest(kind: string, metadata: string, fields: Record<string, string | undefined>) {
  const lines = Object.entries(fields).flatMap(([key, value]) => (value === undefined ? [] : [`  ${key}: ${value}\n`]));
  return `apiVersion: evpipe.dev/v1alpha1\nkind: ${kind}\nmetadata: ${metadata}\nspec:\n${lines.join('')}`;
}

const INTERFACES = '[{name: wan, afPacket: {device: wan0}}, {name: lan, afPacket: {device: lan0}}]';

/** Each field is one line of YAML. The given fields come first, from line 5. A value of undefined omits a default. */
export function deviceText(fields = {}, metadata = '{name: edge}') {
  return manifest('EventDevice', metadata, { ...fields, interfaces: INTERFACES, ...fields });
}

export function pipelineText(fields = {}, metadata = '{name: web}') {
  const defaults = { device: 'edge', ingress: '[{interface: wan}]', egress: '{interface: lan}' };
  return manifest('Pipeline', metadata, { ...fields, ...defaults, ...fields });
}

export const documents = (...texts: string[]) => texts.join('---\n');

export function saved(manifest: string | Buffer) {
  const path = join(scratchFolder(), 'manifest.yaml');
  writeFileSync(path, manifest);
  return path;
}

/** The real planner's plan for a manifest with one EventDevice. */
export async function planOf(manifest: string) {
  const resources = await readResources({ filename: [saved(manifest)], namespace: 'default' });
  return admit(groupByDevice(resources).groups[0]);
}
