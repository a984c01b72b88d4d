/** Uses every member and hook of the types. It reports through its counters, its packets and its log. */
import type { Burst, Packet, Stage } from './evpipe_stage.d.ts';

declare const process: { getBuiltinModule(name: 'fs'): { writeSync(file: number, text: string): void } };

const settings = { port: 53, tag: false, label: 'default' };
type Settings = typeof settings;

const log = (text: string) => process.getBuiltinModule('fs').writeSync(2, `hook ts ${text}\n`);

function count(burst: Burst, packet: Packet) {
  burst.count('ipVersions', packet.ipVersion);
  burst.count('protocols', packet.protocol);
  if (packet.isFragment) burst.count('fragments');
  burst.count('networkOffsets', packet.network);
  burst.count('transportOffsets', packet.transport);
  burst.count('frameBytes', packet.frameLength);
  if (packet.length < packet.frameLength) burst.count('chained');
  for (const buffer of packet.buffers()) for (const byte of buffer) burst.count('byteSum', byte);
  if (!packet.strip(packet.length) && !packet.prepend(60_000)) burst.count('refusedEdits', 2);
}

function addVlanTag(packet: Packet) {
  const [first, second, third, last] = [
    packet.getUint32(0),
    packet.getUint32(4),
    packet.getUint16(8),
    packet.getUint8(10),
  ];
  const end = packet.getUint8(11);
  if (!packet.strip(12) || !packet.prepend(16)) return;
  packet.setUint32(0, first);
  packet.setUint32(4, second);
  packet.setUint16(8, third);
  packet.setUint8(10, last);
  packet.buffers()[0].set([end, 0x81, 0, 0, 9], 11);
  packet.findHeaders();
}

export default {
  settings,
  counters: [
    'ipVersions',
    'protocols',
    'fragments',
    'networkOffsets',
    'transportOffsets',
    'frameBytes',
    'byteSum',
    'chained',
    'refusedEdits',
  ],
  dropReasons: ['notIp', 'port'],
  ways: ['unused', 'tcp'],
  async start(given, { workers }) {
    if (given.port > 65535) throw new Error('hook ts refuse port above 65535');
    log(`start workers=${workers} port=${given.port} tag=${given.tag} label=${given.label}`);
    return given;
  },
  async startWorker(shared, worker) {
    log(`startWorker ${worker} port=${shared.port}`);
    return { ...shared, worker };
  },
  process(state, burst) {
    for (const packet of burst) {
      count(burst, packet);
      if (state.tag) addVlanTag(packet);
      const { ipVersion, protocol, transport, length } = packet;
      const port = transport && transport + 4 <= length ? packet.getUint16(transport + 2) : 0;
      if (!ipVersion) packet.drop('notIp');
      else if (port === state.port) packet.drop('port');
      else if (protocol === 1) packet.send('undeclared');
      // Reading past the end throws, which drops the packet.
      else if (protocol === 47) packet.getUint8(length);
      else packet.send(protocol === 6 ? 'tcp' : 'unused');
    }
  },
  stopWorker: ({ worker }) => log(`stopWorker ${worker}`),
  stop: ({ port }) => log(`stop port=${port}`),
} satisfies Stage<Settings, Settings, Settings & { worker: number }>;
