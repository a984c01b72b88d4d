/** Uses the whole plug-in interface, as inspect.c does. */
import { appendFileSync } from 'node:fs';
import type { Burst, Packet, Stage } from '../../include/evpipe_stage.d.ts';

const settings = { port: 53, swap: false, log: '/dev/null' };
type Settings = typeof settings;

function countBytes(burst: Burst, packet: Packet) {
  burst.count('bytes', packet.frameLength);
  for (const buffer of packet.buffers()) for (const byte of buffer) burst.count('byteSum', byte);
}

function swapMacs(packet: Packet) {
  const [high, low] = [packet.getUint32(0), packet.getUint16(4)];
  for (let at = 0; at < 6; at++) packet.setUint8(at, packet.getUint8(at + 6));
  packet.setUint32(6, high);
  packet.setUint16(10, low);
}

export default {
  settings,
  counters: ['ipv4', 'ipv6', 'fragments', 'bytes', 'byteSum'],
  dropReasons: ['port'],
  start(given, { workers }) {
    if (given.port > 65535) throw new Error('port is above 65535');
    appendFileSync(given.log, `start ${workers}\n`);
    return given;
  },
  startWorker(shared, worker) {
    appendFileSync(shared.log, `startWorker ${worker}\n`);
    return { ...shared, packets: 0 };
  },
  process(state, burst) {
    for (const packet of burst) {
      const { ipVersion, protocol, transport, length } = packet;
      state.packets++;
      countBytes(burst, packet);
      if (ipVersion) burst.count(`ipv${ipVersion}`);
      if (packet.isFragment) burst.count('fragments');
      if (protocol === 17 && transport && transport + 4 <= length && packet.getUint16(transport + 2) === state.port)
        packet.drop('port');
      if (protocol === 253) packet.drop('undeclared');
      if (state.swap && length >= 12) swapMacs(packet);
    }
  },
  stopWorker: ({ log, packets }) => appendFileSync(log, `stopWorker ${packets}\n`),
  stop: ({ log }) => appendFileSync(log, 'stop\n'),
} satisfies Stage<Settings, Settings, Settings & { packets: number }>;
