/** Tests what a generator's checker reports about returned packets. */
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { wire } from '../../support/run/agent.ts';
import { eventDevice, pipeline, runResources, startRun, toYaml } from '../../support/run/evpipe.ts';
import { frame } from '../../support/packets/frames.ts';
import { framePipe, startDataplane } from '../../support/run/live-dataplane.ts';

const CLEAN = { inFlight: 0, lost: 0, duplicates: 0, reordered: 0, unrecognised: 0 };

/** Starts a generator whose packets return only when the test sends them back. `frames` is in serial-number order. */
async function startLoopThroughTest(generator: object, count: number, serialOffset: number) {
  const pipe = framePipe();
  const frames: Buffer[] = [];
  const startedAt = performance.now();
  const dataplane = await startDataplane(
    {
      interfaces: [
        { name: 'load', generator },
        { name: 'test', pcap: { read: pipe.path, write: '-' } },
      ],
    },
    { out: wire('load', 'test'), back: wire('test', 'load') },
    { onFrame: (bytes) => frames.push(Buffer.from(bytes)) },
  );
  await expect.poll(() => frames.length).toBe(count);
  frames.sort((one, other) => one.compare(other, serialOffset, serialOffset + 8, serialOffset, serialOffset + 8));
  const check = async () => (await dataplane.report()).generators.load;
  return { dataplane, frames, startedAt, check, send: pipe.send };
}

/** Rewrites a frame as a router on a VLAN would. */
function routed(bytes: Buffer) {
  const macs = [bytes.subarray(6, 12), bytes.subarray(0, 6)];
  const tagged = Buffer.concat([...macs, Buffer.from('81000007', 'hex'), bytes.subarray(12)]);
  tagged[18 + 8]--;
  return tagged;
}

test('counts loss, duplicates and reordering exactly, even in rewritten frames', async () => {
  const { dataplane, frames, startedAt, check, send } = await startLoopThroughTest({ flows: 4, packets: 100 }, 100, 46);
  const at = (...indexes: number[]) => indexes.map((index) => frames[index]);
  // Packet n is in flow n % 4.
  send([
    ...at(3, 2, 1, 0), // different flows overtake each other, which is not reordering
    ...at(12, 4, 8), // one packet overtakes two of its flow
    ...at(13, 9, 5), // two packets overtake
    ...at(6, 14, 7, 7, 7, 15, 0), // 10 and 11 go missing, and there are three duplicates
    ...frames.slice(16, 50).map(routed),
    frame(),
    frames[50].subarray(0, 53),
    Buffer.from(frames[50]).fill(0xff, 46, 54),
    ...frames.slice(50, 97),
  ]);
  const counts = { sent: 100, returned: 95, duplicates: 3, reordered: 4, unrecognised: 3 };
  await expect.poll(check).toMatchObject(counts);

  // The last three packets are found lost by timeout alone, since no later packet returns.
  await expect.poll(check).toMatchObject({ ...counts, inFlight: 0, lost: 5 });
  send(at(10, 99));
  await expect.poll(check).toMatchObject({ ...counts, returned: 97, reordered: 5, lost: 3 });

  await dataplane.stop();
  const { lost, latencyMicroseconds: latency } = await check();
  expect(lost).toBe(3);
  // The two packets that had timed out were in flight a second longer than any other.
  expect(latency.p99).toBeGreaterThan(0.96 * latency.p90 + 1e6);
  expect(latency.max).toBeLessThan((performance.now() - startedAt) * 1000);
});

test('recognizes TCP segments with or without data, and a stop waits for those in flight', async () => {
  const generator = { profile: 'http', ipFamily: 'IPv6', flows: 1, conversations: 2 };
  const { dataplane, frames, check, send } = await startLoopThroughTest(generator, 16, 82);
  const stopped = dataplane.stop();
  await setTimeout(50);
  // Only the request and the handshake's ACK change places within one direction of one conversation.
  send([8, 1, 0, 3, 2, 4, 5, 6, 7, 9, 10, 10, 11, 12, 13, 14, 15].map((index) => frames[index]));
  await stopped;
  expect(await check()).toMatchObject({ ...CLEAN, sent: 16, returned: 16, reordered: 1, duplicates: 1 });
});

test('a generator with no rate never overflows, and its loss over millions of packets equals what was filtered', async () => {
  const packets = 3_000_000;
  const report = await runResources([
    eventDevice({ workers: 2, interfaces: [{ name: 'load', generator: { flows: 100, packets } }] }),
    pipeline('most', {
      ingress: [{ interface: 'load', overflow: 'drop' }],
      stages: [
        { name: 'pick', schedule: 'ordered', filter: { expression: 'not src host 198.18.0.7' } },
        { name: 'turn', rewrite: { swapMacs: true } },
      ],
      egress: { interface: 'load' },
    }),
  ]);
  const lost = packets / 100;
  expect(report.pipelines.most.dropped).toEqual({ 'pick/filtered': lost });
  expect(report.generators?.load).toMatchObject({ ...CLEAN, sent: packets, returned: packets - lost, lost });
});

test('does not count packets that wait in a slow Pipeline as lost, and serves its metrics', async () => {
  const stages = ['slow', 'slower'].map((name) => ({ name, work: { cycles: 100_000_000 } }));
  const input = toYaml([
    eventDevice({ interfaces: [{ name: 'load', generator: {} }] }),
    pipeline('slow', { ...wire('load', 'load'), stages }),
  ]);
  const run = startRun(['-f', '-', '--listen', '127.0.0.1:0'], { input });
  const seen = [];
  await expect
    .poll(async () => {
      seen.push((await (await run.get('/status')).json()).report.generators.load);
      return seen.at(-1).latencyMicroseconds?.max;
    })
    .toBeGreaterThan(1.2e6);
  expect(seen.filter(({ lost }) => lost > 0)).toEqual([]);

  const metrics = await (await run.get('/metrics')).text();
  expect(metrics).toMatch(/^evpipe_generator_in_flight_packets\{interface="load"\} [1-9]/m);
  expect(metrics).toMatch(/^evpipe_generator_lost_packets\{interface="load"\} 0$/m);
  expect(metrics).toMatch(/^evpipe_generator_latency_seconds\{interface="load",percentile="100"\} [1-9]/m);
});
