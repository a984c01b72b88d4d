/** Runs `evpipe run` as a bridge between two interfaces, in a network namespace and with few capabilities. */
import { join } from 'node:path';
import { bothWays } from './agent.ts';
import { eventDevice, pipeline, startRun, writeManifest } from './evpipe.ts';
import { scratchFolder } from '../scratch.ts';
import type { Namespace } from '../network/netns.ts';

/** A wrapper command that drops all other capabilities. DAC_OVERRIDE stays, so that root can read a user's checkout. */
export function withCapabilities(...capabilities: string[]) {
  const kept = [...capabilities, 'dac_override'].map((name) => `,+${name.toLowerCase()}`).join('');
  return ['setpriv', `--bounding-set=-all${kept}`, '--inh-caps=-all'];
}

/** Bridges the interfaces wan and lan, and by default serves HTTP on port 9464 of the namespace. */
export function joinInterfaces(
  host: Namespace,
  wan: object,
  lan: object,
  capabilities: string[],
  { workers = 1, listen = ':9464' } = {},
) {
  const interfaces = [
    { name: 'wan', ...wan },
    { name: 'lan', ...lan },
  ];
  const manifest = writeManifest(join(scratchFolder(), 'bridge.yaml'), [
    eventDevice({ workers, hugepages: { enabled: false }, interfaces }),
    ...Object.entries(bothWays('wan', 'lan')).map(([name, spec]) => pipeline(name, spec)),
  ]);
  return startRun(['-f', manifest, '--listen', listen], {
    through: [...host.through, ...withCapabilities(...capabilities)],
  });
}

/** Sends a GET request to port 9464 of the namespace. The result is empty while nothing listens there. */
export const httpGet = (host: Namespace, path: string) =>
  host.shell(`ip link set lo up; curl --silent --noproxy '*' http://127.0.0.1:9464${path} || true`);

export const statusIn = (host: Namespace) => JSON.parse(httpGet(host, '/status') || '{}');

/** Returns the lines of standard error, and throws unless the run exits with status 1. */
export async function linesOfFailure({ ended }: ReturnType<typeof startRun>) {
  const { status, stderr } = await ended;
  if (status !== 1) throw new Error(`evpipe run ended with ${status}:\n${stderr}`);
  return stderr.trim().split('\n');
}
