/** Runs VPP, if there is one on PATH, as a memif client with one worker. */
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { FEEDER_CPU, WORKER_CPU } from './feeder.ts';
import type { Fixture } from './fixture.ts';

export const hasVpp = (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, 'vpp')));

/** The interface is in VPP's default mode, zero copy. It comes up last, so no frame meets a part of the settings. */
export function vppCommand({ folder, hugepages }: Fixture, socket: string, commands: string[]): string[] {
  const [script, settings] = [join(folder, 'vpp.cli'), join(folder, 'vpp.conf')];
  const lines = [
    `create memif socket id 1 filename ${socket}`,
    'create interface memif socket-id 1 id 0 slave hw-addr 02:00:00:00:00:02',
    ...commands,
    'set interface state memif1/0 up',
  ];
  writeFileSync(script, `${lines.join('\n')}\n`);
  const plugins = ['memif', 'acl'].map((name) => `plugin ${name}_plugin.so { enable }`).join(' ');
  const sections = [
    `unix { nodaemon nosyslog runtime-dir ${folder} startup-config ${script} }`,
    `cpu { main-core ${FEEDER_CPU} corelist-workers ${WORKER_CPU} }`,
    `buffers { page-size ${hugepages ? '2M' : '4K'} }`,
    `plugins { plugin default { disable } ${plugins} }`,
    // VPP leaves files of this name in /dev/shm, so every run reuses the same ones.
    'api-segment { prefix evpipe-bench }',
  ];
  writeFileSync(settings, `${sections.join('\n')}\n`);
  return ['vpp', '-c', settings];
}
