/** Measures the rate with each stage kind against the rate of a pipeline with no stage. */
import { randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { captures, numberedFlow } from './captures.ts';
import { evpipe, measure, writeManifest, type EvpipeSetup, type Figures } from './programs.ts';
import { espFrame, vxlanFrame, type Flow } from './frames.ts';
import type { Fixture } from './fixture.ts';

const SPI = 0x1001;
const KEY = randomBytes(20);
const association = { spi: SPI, secretKeyRef: { name: 'tunnel', key: 'key' } };
const withSecret = { device: { secrets: [{ name: 'tunnel' }] } };

/** A stage without its name, and the EventDevice settings that the stage needs. */
type StageCase = { stage: object } & Pick<EvpipeSetup, 'device' | 'interfaces'>;

export const encrypting: StageCase = {
  stage: { esp: { encrypt: { ...association, source: '203.0.113.1', destination: '203.0.113.2' } } },
  ...withSecret,
};

export function writeSecrets(fixture: Fixture): string {
  const folder = join(fixture.folder, 'secrets');
  mkdirSync(join(folder, 'tunnel'), { recursive: true });
  writeFileSync(join(folder, 'tunnel/key'), KEY.toString('hex'));
  return folder;
}

/** Returns the rate of each case, and as `bare` the rate with no stage. Only Tx is counted, so no stage may drop. */
export async function ratesOn(
  fixture: Fixture,
  { port, memory }: { port: string; memory?: string },
  cases: Record<string, StageCase>,
  seconds: number,
): Promise<Figures> {
  const secrets = writeSecrets(fixture);
  async function rateOf(setup: EvpipeSetup): Promise<number> {
    const command = evpipe('run', '-f', writeManifest(fixture, { ...setup, memory }, port), '--secrets', secrets);
    return (await measure(fixture, { cpus: 1, command }, seconds)).rate;
  }
  const rates: Figures = { bare: await rateOf({ stages: [] }) };
  for (const [name, { stage, ...needs }] of Object.entries(cases))
    rates[name] = await rateOf({ ...needs, stages: [{ name: 'measured', ...stage }] });
  return rates;
}

const rules = ['arp', 'tcp port 80', 'udp port 53', 'udp port 9'].map((match) => ({ match, next: 'port' }));
const onSmallFrames: Record<string, StageCase> = {
  filter: { stage: { filter: { expression: 'udp port 9' } } },
  classify: { stage: { classify: { rules } } },
  meter: { stage: { meter: { rate: '1Gpps' } } },
  meterPerFlow: { stage: { meter: { rate: '10Mpps', per: 'flow' } } },
  balance: {
    stage: { balance: { targets: [{ interface: 'port' }, { interface: 'other' }] } },
    interfaces: [{ name: 'other', vdev: { args: 'net_null0,no-rx=1' } }],
  },
  // `discard` is no DPDK port, so the meter does not count the copies.
  mirror: { stage: { mirror: { interface: 'copies', oneIn: 100 } }, interfaces: [{ name: 'copies', discard: {} }] },
  rewrite: { stage: { rewrite: { destinationMac: '02:00:00:00:00:03', pushVlans: [{ id: 7 }], dscp: 46 } } },
  encrypt: encrypting,
};

const smallFlows = (): Flow[] => Array.from({ length: captures.small.flows }, (_, index) => numberedFlow(index));

export function smallStages(fixture: Fixture, seconds: number): Promise<Figures> {
  return ratesOn(fixture, { port: fixture.port('small') }, onSmallFrames, seconds);
}

export function flows(fixture: Fixture, seconds: number): Promise<Figures> {
  const input = { port: fixture.port('manyFlows'), memory: '512Mi' };
  return ratesOn(fixture, input, { flows: { stage: { flows: {} } } }, seconds);
}

export function decap(fixture: Fixture, seconds: number): Promise<Figures> {
  const port = fixture.portOf(smallFlows().map(vxlanFrame));
  return ratesOn(fixture, { port }, { decap: { stage: { decap: {} } } }, seconds);
}

/** The capture repeats its sequence numbers, so the replay window is turned off. */
export function decrypt(fixture: Fixture, seconds: number): Promise<Figures> {
  const port = fixture.portOf(smallFlows().map((flow, index) => espFrame(flow, SPI, index + 1, KEY)));
  const stage = { esp: { decrypt: { associations: [association], replayWindow: 0 } } };
  return ratesOn(fixture, { port }, { decrypt: { stage, ...withSecret } }, seconds);
}
