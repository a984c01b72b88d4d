import { globSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stageKinds } from '../../../crds/stages.ts';
import { ipPacketOf, seal, withTrailer } from '../../support/packets/esp.ts';
import { frame } from '../../support/packets/frames.ts';
import {
  association,
  encodeStages,
  fuzzedStages,
  generatorMark,
  splitEverywhere,
  stageInput,
  stageNames,
} from '../../support/fuzz/fuzzed-stages.ts';
import { pluginSource } from '../../support/run/plugins.ts';
import { buildTarget, damage, DATAPLANE } from '../../support/fuzz/sanitizers.ts';
import { inTunnel, tunnels } from '../../support/packets/tunnel-frames.ts';

const SOURCES = [
  '{stages,interfaces/generator,../test/fuzz/stages}/**/*.c',
  'core/{base,eal,filter,packet,stage}/*.c',
  'core/{graph/sniffer,interface/interface,interface/transmit,script/script_thread}.c',
].flatMap((pattern) => globSync(pattern, { cwd: DATAPLANE }));

const ipv6 = { source: '2001:db8::1' };
const [udp, udp6] = [frame({ payload: generatorMark(1) }), frame({ ...ipv6, payload: generatorMark(4) })];
const long = frame({ payload: Buffer.alloc(2200, 1) });
const usual = [
  udp,
  frame({ protocol: 'tcp', vlans: [7, 8], ipv4Options: Buffer.alloc(4, 1) }),
  frame({ ...ipv6, protocol: 'tcp', extensionHeaders: [0, 51] }),
];
const fragments = [0, 8].flatMap((offset) =>
  [{}, ipv6].map((ends) => frame({ ...ends, fragment: { id: 1, offset, more: true } })),
);
const sealed = [udp, udp6].flatMap((inner, index) =>
  [{ vlans: [7] }, ipv6].map((outer, at) =>
    seal(association, 1 + 2 * index + at, withTrailer(ipPacketOf(inner)), outer),
  ),
);
const takeAnyFrame = stageNames.filter((name) => !name.startsWith('decrypt'));

/** Each gives one packet that passes. */
const short = [
  ...takeAnyFrame.flatMap((name) => usual.map((bytes, index) => stageInput([name], bytes, { atEnd: index === 1 }))),
  ...fragments.map((bytes) => stageInput(['acl', 'flows', 'meterByFlow'], bytes, { captured: true })),
  ...tunnels.map((tunnel, index) => stageInput(['decap', 'swap', 'acl'], inTunnel(index % 2 ? udp : udp6, tunnel))),
  ...sealed.map((bytes) => stageInput(['decrypt', 'route'], bytes, { forgeriesPass: true })),
  stageInput(['classify', 'pop', 'balance'], frame({ vlans: [7], mplsLabels: [1, 2] })),
  stageInput(['meter', 'push', 'mirror'], usual[1], { offloaded: true }),
];
const chained = [
  ...takeAnyFrame.map((name) => stageInput([name], udp, { padding: 9, firstBufferBytes: 50, atEnd: true })),
  stageInput(['encrypt4', 'decrypt', 'filter'], long),
  stageInput(['encrypt6', 'encrypt4', 'decrypt'], long, { atEnd: true }),
  stageInput(['decap', 'mirror'], inTunnel(long, tunnels[0]), { padding: 255 }),
];
const fullBursts = takeAnyFrame.map((name) => stageInput([name], udp, { fullBurst: true }));

/** Inputs on which a stage once failed. */
const faults = [
  // swapMacs went past a buffer that ended with the Ethernet header.
  stageInput(['decap', 'swap'], inTunnel(udp.subarray(0, 14), tunnels[0]), { atEnd: true }),
  // Tags made the longest length that a capture can claim go round to 0.
  stageInput(['push'], udp, { captured: true, uncapturedBytes: 2 ** 32 - 1 }),
];

test('every kind of stage is fuzzed', () => {
  expect(Object.values(fuzzedStages).flatMap(Object.keys)).toEqual(expect.arrayContaining(Object.keys(stageKinds)));
});

test('stages, sniffer and checker are clean under ASan and UBSan, on frames cut, split or damaged anywhere', () => {
  const { folder, compilePlugin, countFrames, fuzz } = buildTarget('stages', SOURCES);
  writeFileSync(join(folder, 'stages'), encodeStages());
  compilePlugin(pluginSource('inspect.c'));
  const passing = [...short, ...chained, ...faults, ...sealed.map((bytes) => stageInput(['decryptOnce'], bytes))];

  const counts = countFrames([...passing, ...fullBursts, ...short.flatMap(splitEverywhere), ...damage(short, 3000)]);
  expect(counts.splice(0, passing.length)).toEqual(passing.map(() => 1));
  expect(counts.splice(0, fullBursts.length)).toEqual(fullBursts.map(() => 128));
  expect(counts).toEqual(expect.arrayContaining([0, 1]));
  expect(fuzz([...passing, ...fullBursts])).toBeGreaterThan(0);
});
