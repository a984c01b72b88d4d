import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startRun } from '../support/run/evpipe.ts';
import { scratchFolder } from '../support/scratch.ts';
import { frame } from '../support/packets/frames.ts';
import { readFrames, writePcap } from '../support/packets/pcap.ts';

test('flow-probe.yaml finds the top talker, and samples headers', async () => {
  const folder = scratchFolder();
  const sourcePorts = Array.from({ length: 1000 }, (_, index) => (index % 2 ? 7 : 1000 + index));
  const frames = sourcePorts.map((sourcePort) => frame({ sourcePort, payload: Buffer.alloc(500) }));
  const [input, samples] = [writePcap(join(folder, 'in.pcap'), frames), join(folder, 'samples.pcap')];
  const captures = ['--read', `span=${input}`, '--write', `samples=${samples}`];
  const { pipelines } = await startRun(['-f', 'examples/flow-probe.yaml', ...captures]).report();

  const { counters, details } = pipelines.probe.stages.count;
  expect(counters.started).toBe(501);
  expect(details.topTalkers[0]).toMatchObject({ sourcePort: 7, packets: 500 });
  const chosen = frames.filter((_, index) => index % 100 === 0);
  expect(readFrames(samples)).toEqual(chosen.map((bytes) => bytes.subarray(0, 128)));
});
