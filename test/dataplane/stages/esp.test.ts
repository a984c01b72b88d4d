import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  cryptoDrivers,
  ESP,
  ipPacketOf,
  linkBytes,
  named,
  newAssociation,
  seal,
  SECRET,
  secretsFolder,
  tsharkEspOptions,
  unseal,
  withoutDrivers,
  withTrailer,
  type Association,
  type CryptoDriver,
} from '../../support/packets/esp.ts';
import { eventDevice, pipeline, runResources } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame, protocols, type Frame } from '../../support/packets/frames.ts';
import { total } from '../../support/run/live-dataplane.ts';
import { encodePcap, readRecords, writePcap, type PcapRecord } from '../../support/packets/pcap.ts';
import {
  arpFrame,
  damagedFrames,
  randomFrames,
  randomFrameSpecs,
  realEthernetRecords,
} from '../../support/packets/stage-traffic.ts';
import { tsharkFields } from '../../support/packets/tcpdump.ts';

const [small, medium, large] = [newAssociation(0x100, 16), newAssociation(0x2000, 24), newAssociation(0xfedcba98)];
const overIpv4 = { source: '203.0.113.1', destination: '203.0.113.2' };
const overIpv6 = { source: '2001:db8:ffff::1', destination: '2001:db8:ffff::2' };

const encrypt = (association: Association, more: object = overIpv4) => ({
  encrypt: { ...named(association), ...more },
});
const decrypt = (more = {}) => ({ decrypt: { associations: [small, medium, large].map(named), ...more } });

const drivers = Object.keys(cryptoDrivers) as CryptoDriver[];

type Case = [frames: (Buffer | PcapRecord)[], ...stages: object[]];

/** Runs each case's frames through its esp stages, which are named a, b and so on. One worker keeps their order. */
async function through<Name extends string>(env: Record<string, string>, cases: Record<Name, Case>) {
  const folder = scratchFolder();
  const entries = Object.entries<Case>(cases);
  const interfaces = entries.map(([name, [frames]]) => ({
    name,
    pcap: { read: writePcap(join(folder, `${name}.in`), frames), write: join(folder, name) },
  }));
  const pipelines = entries.map(([name, [, ...settings]]) => {
    const stages = settings.map((esp, index) => ({ name: 'abcdefgh'[index], esp }));
    return pipeline(name, { ingress: [{ interface: name }], stages, egress: { interface: name } });
  });
  const report = await runResources(
    [eventDevice({ interfaces, secrets: [{ name: SECRET }] }), ...pipelines],
    ['--secrets', secretsFolder(small, medium, large).path],
    { env },
  );
  return (name: Name) => {
    const [counts, records] = [report.pipelines[name], readRecords(join(folder, name))];
    expect(records.length + total(counts.dropped)).toBe(cases[name][0].length);
    expect(records.filter(({ bytes, wireLength }) => bytes.length !== wireLength)).toEqual([]);
    return { ...counts, frames: records.map(({ bytes }) => bytes) };
  };
}

const text = (frames: Buffer[]) => frames.map((bytes) => bytes.toString('base64'));
const ofLength = (bytes: number) => frame({ payload: Buffer.alloc(bytes - 42, bytes) });
/** These lengths are near the ends of the first and second mbuf, where ESP adds or removes a segment. */
const nearBufferEnds = [1950, 4030].flatMap((start) =>
  Array.from({ length: 110 }, (_, more) => ofLength(start + more)),
);

/** Returns a copy with this DSCP and ECN byte, and with a correct IPv4 header checksum. */
function withClass(original: Buffer, trafficClass: number) {
  const bytes = Buffer.from(original);
  if (bytes[14] >> 4 === 6) {
    bytes.writeUInt16BE(0x6000 | (trafficClass << 4), 14);
  } else {
    bytes[15] = trafficClass;
    bytes.writeUInt16BE((bytes.readUInt16BE(24) + 0xffff - trafficClass) % 0xffff, 24);
  }
  return bytes;
}

/** Returns the frame up to the end of its IP packet, or nothing if it holds no whole IP packet. */
function wholeIpFrames({ bytes }: PcapRecord) {
  const link = linkBytes(bytes);
  const lengthAt = { 0x0800: 2, 0x86dd: 4 }[bytes.readUInt16BE(link - 2)];
  if (!lengthAt || bytes.length < link + 20) return [];
  const length = bytes.readUInt16BE(link + lengthAt) + (lengthAt === 4 ? 40 : 0);
  return length >= 20 && link + length <= bytes.length ? [bytes.subarray(0, link + length)] : [];
}

test.each(drivers)('tshark authenticates what we encrypt, and finds the same packets inside: %s', async (driver) => {
  const classes = [frame(), frame({ source: '::1' })].map((bytes) => withClass(bytes, 0xb9));
  const made = [...classes, ...randomFrames(600), ...nearBufferEnds, ofLength(65_000)];
  const real = realEthernetRecords();
  const resultOf = await through(cryptoDrivers[driver], {
    v4: [[...made, ...real], encrypt(small)],
    v6: [made, encrypt(large, overIpv6)],
    again: [made.slice(0, 100), encrypt(small)],
  });

  const [v4, v6] = [resultOf('v4'), resultOf('v6')];
  const sent = [...made, ...real.flatMap(wholeIpFrames), ...made];
  const fields = ['esp.icv_good', 'esp.sequence', 'esp.contained_data', 'ip.checksum.status'];
  const outerFields = ['ip.src', 'ip.dst', 'ip.dsfield', 'ipv6.src', 'ipv6.dst', 'ipv6.tclass'];
  // tshark leaves out its verdict on the tag if it cannot dissect the inner packet.
  const leaveInsideAlone = [4, 41].flatMap((protocol) => ['-d', `ip.proto==${protocol},data`]);
  const rows = tsharkFields(
    encodePcap([...v4.frames, ...v6.frames]),
    [...fields, ...outerFields],
    [...leaveInsideAlone, ...tsharkEspOptions(small, 'IPv4'), ...tsharkEspOptions(large, 'IPv6')],
  ).map((row) => row.map((field) => field.split(',')[0]));
  expect(rows).toHaveLength(sent.length);
  const [rows4, rows6] = [rows.slice(0, v4.frames.length), rows.slice(v4.frames.length)];
  expect(rows.findIndex(([good]) => !['1', 'True'].includes(good))).toBe(-1);
  expect(rows.findIndex((row, index) => row[2] !== ipPacketOf(sent[index]).toString('hex'))).toBe(-1);
  for (const own of [rows4, rows6]) expect(own.map((row) => Number(row[1]))).toEqual(own.map((_, index) => index + 1));
  expect(new Set(rows4.map((row) => row.slice(3, 6).join()))).toEqual(new Set(['1,203.0.113.1,203.0.113.2']));
  expect(new Set(rows6.map((row) => row.slice(7, 9).join()))).toEqual(new Set([Object.values(overIpv6).join()]));
  expect([rows4[0][6], rows4[1][6], rows6[0][9], rows6[1][9]].map(Number)).toEqual(Array(4).fill(0xb9));

  expect(text(v6.frames.map((bytes) => unseal(large, bytes).inner))).toEqual(text(made));
  expect(v6.stages.a).toMatchObject({
    counters: { 'spi-0xfedcba98': made.length },
    details: { sequenceNumbers: { '0xfedcba98': made.length }, cryptoDriver: driver },
  });
  const ivs = [...v4.frames, ...resultOf('again').frames].map((bytes) => unseal(small, bytes).iv);
  expect(new Set(ivs).size).toBe(ivs.length);
});

test.each(drivers)(
  "the stage decrypts what Node's AES-GCM encrypts, and tunnels within tunnels: %s",
  async (driver) => {
    const outers: Frame[] = [
      overIpv4,
      overIpv6,
      { ...overIpv4, ipv4Options: Buffer.alloc(8, 1) },
      { ...overIpv6, extensionHeaders: [protocols.hopByHop, protocols.options] },
    ];
    const specs = [...randomFrameSpecs(1000), ...nearBufferEnds.map((bytes) => ({ payload: bytes.subarray(42) }))];
    const sealed = specs.map((spec: Frame, index) => {
      const lengthHidden = Buffer.concat([ipPacketOf(frame(spec)), Buffer.alloc(index % 7 ? 0 : 33)]);
      const plaintext = withTrailer(lengthHidden, undefined, index % 5 ? 0 : 63);
      const outer = { ...outers[index % 4], vlans: spec.vlans };
      return Buffer.concat([
        seal([small, medium, large][index % 3], index + 1, plaintext, outer),
        Buffer.alloc(index % 2),
      ]);
    });
    const plain = specs.map(frame);
    const inners = [frame(), frame({ source: '::1' })];
    // The mark applies only if the outer header has it, and the inner packet's sender uses ECN.
    const marks = [overIpv4, overIpv6].flatMap((ends) =>
      inners.flatMap((inner) => [
        { ends, inner, outer: 3, before: 0x2a, after: 0x2b },
        { ends, inner, outer: 3, before: 0x28, after: 0x28 },
        { ends, inner, outer: 0xfe, before: 0x29, after: 0x29 },
      ]),
    );
    const congested = marks.map(({ ends, inner, outer, before }, index) =>
      withClass(seal(small, 1 + index, withTrailer(ipPacketOf(withClass(inner, before))), ends), outer),
    );
    const wraps = [small, medium, large].map((association) => encrypt(association, overIpv6));
    const resultOf = await through(cryptoDrivers[driver], {
      sealed: [sealed, decrypt()],
      congested: [congested, decrypt()],
      nested: [plain, ...wraps, decrypt(), decrypt(), decrypt()],
    });

    expect(text(resultOf('sealed').frames)).toEqual(text(plain));
    expect(Object.values(resultOf('sealed').stages.a.counters)).toEqual([407, 407, 406]);
    expect(resultOf('congested').frames).toEqual(marks.map(({ inner, after }) => withClass(inner, after)));
    expect(text(resultOf('nested').frames)).toEqual(text(plain));
  },
);

test.each(drivers)(
  'the stage drops replays, forgeries and damaged packets, each for its reason: %s',
  async (driver) => {
    const packet = ipPacketOf(frame());
    const numbered = (number: number) =>
      seal(small, number, withTrailer(ipPacketOf(frame({ payload: String(number) }))));
    const numbersOf = (frames: Buffer[]) => frames.map((bytes) => Number(bytes.subarray(42)));
    const cut = (bytes: Buffer) => ({ bytes: bytes.subarray(0, 40), wireLength: 99, seconds: 0, nanoseconds: 0 });
    const good = numbered(1);
    const flipped = (at: number) => Buffer.from(good).fill(good[at] ^ 0x40, at, at + 1);
    const invalid = {
      notEsp: [arpFrame, frame(), frame({ protocol: ESP, mplsLabels: [1] })],
      fragment: [overIpv4, overIpv6].map((ends) =>
        seal(small, 2, packet, { ...ends, fragment: { id: 1, offset: 0, more: true } }),
      ),
      unknownSpi: [seal({ ...small, spi: 999 }, 3, withTrailer(packet))],
      notAuthentic: [
        seal(newAssociation(small.spi), 2 ** 31, withTrailer(ipPacketOf(ofLength(5000)))),
        ...Array.from({ length: good.length - 38 }, (_, at) => flipped(38 + at)),
      ],
      truncated: [good.subarray(0, -1), cut(good)],
      tooLong: [seal(small, 4, withTrailer(ipPacketOf(ofLength(65_400))))],
      dummy: [seal(small, 5, withTrailer(packet, 59))],
      malformed: [
        Buffer.alloc(0),
        packet.subarray(1),
        withTrailer(Buffer.alloc(0), 4),
        withTrailer(packet.subarray(0, -1)),
        withTrailer(packet, 41),
        withTrailer(packet, protocols.udp),
        Buffer.concat([packet, Buffer.of(1, 2, 255, 4)]),
        Buffer.concat([packet, Buffer.of(9, 9, 2, 4)]),
      ].map((plaintext, index) => seal(small, 10 + index, plaintext)),
    };
    const edges = [1, 3, 2, 3, 0, 130, 3, 2, 4, 4, 8322, 8195, 8194, 2 ** 32 - 1, 1].map(numbered);
    const damaged = damagedFrames(randomFrames(6));
    const tunnelled = [overIpv4, overIpv6].map((ends, index) => seal(small, 1 + index, withTrailer(packet), ends));
    const resultOf = await through(cryptoDrivers[driver], {
      invalid: [[...Object.values(invalid).flat(), good], decrypt()],
      window: [edges, decrypt({ replayWindow: 128 })],
      spent: [[invalid.dummy[0], invalid.dummy[0], numbered(5)], decrypt()],
      open: [edges, decrypt({ replayWindow: 0 })],
      plain: [
        [arpFrame, frame({ mplsLabels: [1] }), cut(frame()), good.subarray(0, 20), ofLength(65_400)],
        encrypt(small),
      ],
      last: [Array(5).fill(frame()), encrypt(small, { ...overIpv4, firstSequenceNumber: 2 ** 32 - 2 })],
      inside: [damaged, encrypt(small), decrypt()],
      outside: [damagedFrames(tunnelled), decrypt({ replayWindow: 0 })],
    });

    const reasons = Object.entries(invalid).map(([reason, frames]) => [`a/${reason}`, frames.length]);
    expect(resultOf('invalid').dropped).toEqual(Object.fromEntries(reasons));
    expect(numbersOf(resultOf('invalid').frames)).toEqual([1]);
    expect(numbersOf(resultOf('window').frames)).toEqual([1, 3, 2, 130, 4, 8322, 8195, 2 ** 32 - 1]);
    expect(resultOf('window').dropped).toEqual({ 'a/replayed': 3, 'a/tooOld': 4 });
    expect(resultOf('spent').dropped).toEqual({ 'a/dummy': 1, 'a/replayed': 2 });
    expect(resultOf('open').dropped).toEqual({});
    expect(resultOf('plain').dropped).toEqual({ 'a/notIp': 2, 'a/truncated': 1, 'a/malformed': 1, 'a/tooLong': 1 });
    expect(resultOf('last').frames.map((bytes) => unseal(small, bytes).number)).toEqual([2 ** 32 - 2, 2 ** 32 - 1]);
    expect(resultOf('last').dropped).toEqual({ 'a/sequenceExhausted': 3 });

    expect(resultOf('inside').frames.length).toBeGreaterThan(damaged.length / 2);
    const startsOne = (bytes: Buffer) => damaged.some((whole) => whole.subarray(0, bytes.length).equals(bytes));
    expect(resultOf('inside').frames.filter((bytes) => !startsOne(bytes))).toEqual([]);
    expect(new Set(text(resultOf('outside').frames.map(ipPacketOf)))).toEqual(new Set(text([packet])));
  },
);

test('with no crypto driver, the error names the packages', async () => {
  await expect(through(withoutDrivers('crypto_'), { none: [[frame()], encrypt(small)] })).rejects.toThrow(
    /no crypto driver .* install the package librte-crypto-ipsec-mb.* or librte-crypto-openssl/,
  );
});
