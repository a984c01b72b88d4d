/** Passes frames through one Pipeline's stages, and returns the frames that each interface transmitted. */
import { join } from 'node:path';
import { expect } from 'vitest';
import { eventDevice, pipeline, runResources } from './evpipe.ts';
import { scratchFolder } from '../scratch.ts';
import { total } from './live-dataplane.ts';
import { readRecords, writePcap, type PcapRecord } from '../packets/pcap.ts';

interface Options {
  /** The names of interfaces that write captures. The first one is the Pipeline's egress. */
  outputs?: string[];
  device?: object;
}

/** Fails unless every packet is accounted for. */
export async function throughStages(
  frames: (Buffer | PcapRecord)[],
  stages: object[],
  { outputs = ['out'], device }: Options = {},
) {
  const folder = scratchFolder();
  const input = writePcap(join(folder, 'in.pcap'), frames, { nanoseconds: true });
  const paths = Object.fromEntries(outputs.map((name) => [name, join(folder, `${name}.pcap`)]));
  const interfaces = [
    { name: 'in', pcap: { read: input } },
    ...outputs.map((name) => ({ name, pcap: { write: paths[name] } })),
  ];
  const report = await runResources([
    eventDevice({ interfaces, ...device }),
    pipeline('test', { ingress: [{ interface: 'in' }], stages, egress: { interface: outputs[0] } }),
  ]);
  const counts = report.pipelines.test;
  const records = Object.fromEntries(outputs.map((name) => [name, readRecords(paths[name])]));
  expect(counts.received).toBe(frames.length);
  expect(counts.received + counts.created).toBe(counts.transmitted + total(counts.dropped));
  expect(Object.values(records).flat()).toHaveLength(counts.transmitted);
  return { input, paths, records, counts };
}
