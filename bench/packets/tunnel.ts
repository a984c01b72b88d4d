/** Measures how much a second worker adds to one IPsec tunnel. */
import { numberedFlow } from './captures.ts';
import { evpipe, measure, writeManifest, type Figures } from './programs.ts';
import { ipv4Frame } from './frames.ts';
import { encrypting, writeSecrets } from './stage-kinds.ts';
import type { Fixture } from './fixture.ts';

/** A frame of this length still fits an MTU of 1500 in a tunnel over IPv6. */
const FRAME_BYTES = 1424;
const FLOWS = 256;

export async function tunnel(fixture: Fixture, seconds: number): Promise<Figures> {
  const port = fixture.portOf(Array.from({ length: FLOWS }, (_, flow) => ipv4Frame(numberedFlow(flow), FRAME_BYTES)));
  const secrets = writeSecrets(fixture);
  async function rateOn(workers: number): Promise<number> {
    const setup = { device: { ...encrypting.device, workers }, stages: [{ name: 'tunnel', ...encrypting.stage }] };
    const command = evpipe('run', '-f', writeManifest(fixture, setup, port), '--secrets', secrets);
    return (await measure(fixture, { cpus: workers, command }, seconds)).rate;
  }
  return { oneWorker: await rateOn(1), twoWorkers: await rateOn(2) };
}
