import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SECRETS_VARIABLE } from '../../../model/pod-files.ts';
import {
  cryptoDrivers,
  ipPacketOf,
  named,
  newAssociation,
  seal,
  SECRET,
  secretsFolder,
  unseal,
  withTrailer,
  type CryptoDriver,
} from '../../support/packets/esp.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { framePipe, schedulers, startDataplane } from '../../support/run/live-dataplane.ts';
import { readFrames, writePcap } from '../../support/packets/pcap.ts';
import { arpFrame } from '../../support/packets/stage-traffic.ts';
import { eventDevice, pipeline, runResources } from '../../support/run/evpipe.ts';
import { sizeForRun } from '../../support/soak.ts';

const [old, fresh] = [newAssociation(0x100), newAssociation(0x200)];
const secrets = [{ name: SECRET }];
const ends = { source: '203.0.113.1', destination: '203.0.113.2' };
const loopback = (name: string, stages: object[]) => ({
  ingress: [{ interface: name }],
  stages,
  egress: { interface: name },
});

const FLOWS = 50;
const numbered = Array.from({ length: 4000 }, (_, index) =>
  frame({
    source: index % 2 ? '192.0.2.1' : '2001:db8::1',
    sourcePort: index % FLOWS,
    payload: `${index}`.padStart(index % 37 ? 8 : 3000),
  }),
);

/** Returns the frames' indexes in `originals`, grouped by flow. */
function byFlow(frames: Buffer[], originals = numbered) {
  const indexes = frames.map((bytes) => Number(bytes.subarray(-8)));
  expect(indexes.filter((original, index) => !originals[original].equals(frames[index]))).toEqual([]);
  return Object.groupBy(indexes, (original) => original % FLOWS);
}

/** With a window of one, a packet that is overtaken between the two stages is dropped. */
const thereAndBack = (edit: number) => [
  { name: 'spread', work: { cycles: 1, jitter: 2000 } },
  { name: 'seal', esp: { encrypt: { ...named(old), ...(edit % 2 ? { source: '::1', destination: '::2' } : ends) } } },
  { name: 'open', esp: { decrypt: { associations: [old, ...(edit % 3 ? [fresh] : [])].map(named), replayWindow: 1 } } },
  { name: 'again', work: { cycles: 1, jitter: 2000 } },
];

const everyCase = Object.keys(schedulers).flatMap((name) => [true, false].map((vectors) => [name, vectors] as const));

// Every third case covers three schedulers, and both settings of vectors.
test.each(sizeForRun({ ordinary: everyCase.filter((_, index) => index % 3 === 0), soak: everyCase }))(
  'three workers lose and reorder nothing while the stages are edited: %s, vectors %s',
  async (scheduler, vectors) => {
    const folder = scratchFolder();
    const [read, write] = [writePcap(join(folder, 'in'), numbered), join(folder, 'out')];
    const interfaces = [
      { name: 'once', pcap: { read, write } },
      { name: 'endless', pcap: { read, loop: true, write: '/dev/null' } },
    ];
    const pipelines = (edit: number) => ({
      once: loopback('once', thereAndBack(edit)),
      endless: loopback('endless', thereAndBack(edit)),
    });
    const dataplane = await startDataplane(
      { ...schedulers[scheduler], workers: 3, tuning: { vectors }, interfaces, secrets },
      pipelines(0),
      { env: { [SECRETS_VARIABLE]: secretsFolder(old, fresh).path } },
    );
    const sent = async (name: string) => (await dataplane.report()).pipelines[name].received;
    for (let edit = 1; edit <= 4; edit++) {
      const before = await sent('endless');
      await expect.poll(() => sent('endless'), { interval: 5 }).toBeGreaterThan(before);
      await dataplane.apply(pipelines(edit));
    }
    await expect.poll(() => sent('once')).toBe(numbered.length);
    await dataplane.stop();

    expect(byFlow(readFrames(write))).toEqual(byFlow(numbered));
    const { received, transmitted, dropped, stages } = (await dataplane.report()).pipelines.endless;
    expect({ transmitted, dropped }).toEqual({ transmitted: received, dropped: {} });
    const all = { counters: { 'spi-0x00000100': received }, details: { sequenceNumbers: { '0x00000100': received } } };
    expect(stages).toMatchObject({ seal: all, open: all });
    expect((await dataplane.memory()).buffers).toBe(0);
  },
);

test('an edit keeps the numbers, IVs and window of an unchanged association, and resets those of others', async () => {
  const [plain, sealed, folder] = [framePipe(), framePipe(), scratchFolder()];
  const interfaces = Object.entries({ plain, sealed }).map(([name, { path }]) => ({
    name,
    pcap: { read: path, write: join(folder, name) },
  }));
  const pipelines = (encrypt: object, decrypt: object) => ({
    plain: loopback('plain', [{ name: 'seal', esp: { encrypt: { ...named(old), ...ends, ...encrypt } } }]),
    sealed: loopback('sealed', [{ name: 'open', esp: { decrypt: { associations: [named(old)], ...decrypt } } }]),
  });
  const dataplane = await startDataplane({ interfaces, secrets }, pipelines({}, { replayWindow: 8 }), {
    env: { [SECRETS_VARIABLE]: secretsFolder(old, fresh).path },
  });
  const from = (peer: typeof old, number: number) => seal(peer, number, withTrailer(ipPacketOf(frame())));
  const counts = { plain: { received: 0 }, sealed: { received: 0 } };
  async function send(...frames: Buffer[]) {
    plain.send([frame()]);
    sealed.send(frames);
    counts.plain.received++;
    counts.sealed.received += frames.length;
    await expect.poll(async () => (await dataplane.report()).pipelines).toMatchObject(counts);
  }

  await send(from(old, 1), from(old, 100));
  await dataplane.apply(pipelines({ destination: '203.0.113.3' }, { associations: [fresh, old].map(named) }));
  await send(from(old, 1), from(old, 2), from(old, 100), from(fresh, 1));
  await dataplane.apply(pipelines({ firstSequenceNumber: 4e9 }, { associations: [named(fresh)] }));
  await send(from(old, 101), from(fresh, 1), from(fresh, 2));
  await expect
    .poll(async () => (await dataplane.status()).warnings.join())
    .toMatch(/0x00000100 has used .* change its key/);
  await dataplane.apply(pipelines({}, {}));
  await send();
  await dataplane.apply(pipelines({ spi: 0x300 }, {}));
  await send();
  await dataplane.stop();

  const packets = readFrames(join(folder, 'plain')).map((bytes) => unseal(old, bytes));
  expect(packets.map(({ number }) => number)).toEqual([1, 2, 4e9, 4e9 + 1, 1]);
  const steps = packets.map(({ iv }) => BigInt.asUintN(64, iv - packets[0].iv));
  expect(steps.slice(0, 4)).toEqual([0n, 1n, 2n, 3n]);
  expect(steps[4]).toBeGreaterThan(4n);
  const { transmitted, dropped } = (await dataplane.report()).pipelines.sealed;
  expect({ transmitted, dropped }).toEqual({ transmitted: 5, dropped: { 'open/replayed': 3, 'open/unknownSpi': 1 } });
});

test.each(Object.keys(cryptoDrivers) as CryptoDriver[])(
  'one tunnel on three workers sends in sequence order, and checks for replays in arrival order: %s',
  async (driver) => {
    const folder = scratchFolder();
    // Lengths that differ widely let the workers overtake each other.
    const plain = Array.from({ length: 3000 }, (_, index) =>
      frame({ sourcePort: index % FLOWS, payload: `${index}`.padStart([8, 1382, 1382, 5000][(index >> 5) % 4]) }),
    );
    const sealed = plain.map((bytes, index) => seal(old, index + 1, withTrailer(ipPacketOf(bytes))));
    const forged = seal({ ...fresh, spi: old.spi }, 2 ** 31, withTrailer(ipPacketOf(frame())));
    const inputs = {
      seal: plain.flatMap((bytes, index) => (index % 10 ? [bytes] : [bytes, arpFrame])),
      open: sealed.flatMap((bytes, index) => (index % 10 ? [bytes] : [bytes, forged, bytes])),
    };
    const interfaces = Object.entries(inputs).map(([name, frames]) => ({
      name,
      pcap: { read: writePcap(join(folder, `${name}.in`), frames), write: join(folder, name) },
    }));
    const decrypt = { associations: [named(old)], replayWindow: 1 };
    const { pipelines } = await runResources(
      [
        eventDevice({ workers: 3, tuning: { runToCompletion: false }, interfaces, secrets }),
        pipeline('seal', loopback('seal', [{ name: 'esp', esp: { encrypt: { ...named(old), ...ends } } }])),
        pipeline('open', loopback('open', [{ name: 'esp', esp: { decrypt } }])),
      ],
      ['--secrets', secretsFolder(old).path],
      { env: cryptoDrivers[driver] },
    );

    const sent = readFrames(join(folder, 'seal')).map((bytes) => unseal(old, bytes));
    expect(sent.map(({ number }) => number)).toEqual(plain.map((_, index) => index + 1));
    expect(new Set(sent.map(({ iv }) => iv)).size).toBe(plain.length);
    expect(
      byFlow(
        sent.map(({ inner }) => inner),
        plain,
      ),
    ).toEqual(byFlow(plain, plain));
    expect(pipelines.seal.dropped).toEqual({ 'esp/notIp': 300 });
    expect(byFlow(readFrames(join(folder, 'open')), plain)).toEqual(byFlow(plain, plain));
    expect(pipelines.open.dropped).toEqual({ 'esp/notAuthentic': 300, 'esp/replayed': 300 });
  },
);
