import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startRun } from '../support/run/evpipe.ts';
import { scratchFolder } from '../support/scratch.ts';
import { frame, type Frame } from '../support/packets/frames.ts';
import { readFrames, writePcap } from '../support/packets/pcap.ts';

const mac = (end: string) => `02:00:00:00:${end}`;
const ssh = { protocol: 'tcp', destinationPort: 22 } as const;
const inward: Frame[] = [
  { source: '198.51.100.9', destination: '192.0.2.7', ...ssh },
  { source: '2001:db8:9::9', destination: '2001:db8:1::7' },
];
const keptOut: Frame[] = [
  { source: '203.0.113.9', destination: '192.0.2.7', ...ssh },
  { source: '2001:db8:9::9', destination: '2001:db8:1::7', ...ssh },
  { source: '203.0.113.9', destination: '203.0.113.2' },
];
const outward: Frame[] = inward.map(({ source, destination }) => ({ source: destination, destination: source }));

test('router.yaml forwards both ways, and lets only the office reach SSH', async () => {
  const folder = scratchFolder();
  const files = (name: string, destinationMac: string, specs: Frame[]) => {
    const frames = specs.map((spec) => frame({ ...spec, destinationMac }));
    const input = writePcap(join(folder, `${name}.in`), [...frames, frame({ destinationMac: mac('09:09') })]);
    return ['--read', `${name}=${input}`, '--write', `${name}=${join(folder, name)}`];
  };
  const args = [...files('wan', mac('00:01'), [...inward, ...keptOut]), ...files('lan', mac('01:01'), outward)];
  const { pipelines } = await startRun(['-f', 'examples/router.yaml', ...args]).report();

  const hex = (frames: Buffer[]) => frames.map((each) => each.toString('hex')).sort();
  const sent = (specs: Frame[], net: string) =>
    hex(
      specs.map((spec) => frame({ ...spec, ttl: 63, sourceMac: mac(`${net}:01`), destinationMac: mac(`${net}:fe`) })),
    );
  expect(hex(readFrames(join(folder, 'lan')))).toEqual(sent(inward, '01'));
  expect(hex(readFrames(join(folder, 'wan')))).toEqual(sent(outward, '00'));
  expect(pipelines.router.dropped).toEqual({ 'guard/denied': 2, 'forward/blackhole': 1 });
});
