/** Runs a stage that swaps MAC addresses, written as a C plug-in and as a TypeScript plug-in. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { evpipe, writeManifest, type Trial } from './programs.ts';
import { ROOT, type Fixture } from './fixture.ts';

const SOURCES = join(import.meta.dirname, 'plugins');

function trialOf(fixture: Fixture, file: string): Trial {
  const device = { plugins: [{ name: 'swap', file }] };
  const manifest = writeManifest(fixture, { device, stages: [{ name: 'swap', plugin: { name: 'swap' } }] });
  return { cpus: 1, command: evpipe('run', '-f', manifest) };
}

export function pluginInC(fixture: Fixture): Trial {
  const file = join(fixture.folder, 'swap.so');
  // Use DPDK's -m flags, so that the plug-in is compiled for the same CPU as the built-in stage.
  const machine =
    execFileSync('pkg-config', ['--cflags', 'libdpdk'], { encoding: 'utf8' }).match(/(?<!\S)-m\S+/g) ?? [];
  const flags = ['-O3', ...machine, '-shared', '-fPIC', '-I', join(ROOT, 'include')];
  execFileSync('cc', [...flags, '-o', file, join(SOURCES, 'swap.c')]);
  return trialOf(fixture, file);
}

export function pluginInTypeScript(fixture: Fixture): Trial {
  return trialOf(fixture, join(SOURCES, 'swap.ts'));
}
