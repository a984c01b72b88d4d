/** One stage that swaps MAC addresses, as a plug-in in each language. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { evpipe, writeManifest, type Trial } from './contenders.ts';
import { ROOT, type Workshop } from './workshop.ts';

const SOURCES = join(import.meta.dirname, 'plugins');

function trialOf(shop: Workshop, file: string): Trial {
  const device = { plugins: [{ name: 'swap', file }] };
  const manifest = writeManifest(shop, { device, stages: [{ name: 'swap', plugin: { name: 'swap' } }] });
  return { cpus: 1, command: evpipe('run', '-f', manifest) };
}

export function pluginInC(shop: Workshop): Trial {
  const file = join(shop.folder, 'swap.so');
  // For the CPU that DPDK, and so the built-in stage, is compiled for.
  const machine =
    execFileSync('pkg-config', ['--cflags', 'libdpdk'], { encoding: 'utf8' }).match(/(?<!\S)-m\S+/g) ?? [];
  const flags = ['-O3', ...machine, '-shared', '-fPIC', '-I', join(ROOT, 'include')];
  execFileSync('cc', [...flags, '-o', file, join(SOURCES, 'swap.c')]);
  return trialOf(shop, file);
}

export function pluginInTypeScript(shop: Workshop): Trial {
  return trialOf(shop, join(SOURCES, 'swap.ts'));
}
