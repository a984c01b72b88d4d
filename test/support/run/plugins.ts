/** The plug-ins of test/plugins, and Pipelines that run them. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../scratch.ts';

export const pluginSource = (name: string) => join(import.meta.dirname, '../../plugins', name);

/** Compiles C source against the public header alone, without DPDK, and returns the shared object's path. */
export function compilePlugin(source: string, ...flags: string[]) {
  const path = join(scratchFolder(), 'plugin.so');
  const include = join(import.meta.dirname, '../../../include');
  execFileSync('cc', ['-shared', '-fPIC', '-I', include, ...flags, '-o', path, '-x', 'c', '-'], { input: source });
  return path;
}

/** Returns the path for a plug-in's `file` field. A plug-in in C is compiled first. */
export function pluginFile(name: string, ...flags: string[]) {
  return name.endsWith('.c') ? compilePlugin(readFileSync(pluginSource(name), 'utf8'), ...flags) : pluginSource(name);
}

/** A Pipeline from the interface `through` back to it, with one stage, `mine`. */
export const throughPlugin = (through: string, name: string, config = {}, stage = {}) => ({
  ingress: [{ interface: through }],
  stages: [{ name: 'mine', plugin: { name, config }, ...stage }],
  egress: { interface: through },
});
