/** Reads frames from standard input, as netns.ts writes them, and sends them out of a device or into a tap. */
import { existsSync, openSync, readFileSync, writeSync } from 'node:fs';
import koffi from 'koffi';
import type { Offload } from '../packets/offloaded-frames.ts';

const [AF_PACKET, SOCK_RAW, SOL_PACKET, PACKET_VNET_HDR, NEEDS_CHECKSUM] = [17, 3, 263, 15, 1];
const [TUNSETIFF, IFF_TAP, IFF_NO_PI, IFF_VNET_HDR] = [0x400454ca, 0x2, 0x1000, 0x4000];
const SEGMENT_TYPES = { tcp4: 1, udp: 5 };

const libc = koffi.load('libc.so.6');

function checked(result: number) {
  if (result < 0) throw new Error(`a system call failed with errno ${koffi.errno()}`);
  return result;
}

function offloadHeader(offload?: Offload) {
  const header = Buffer.alloc(10);
  if (!offload) return header;
  header.set([NEEDS_CHECKSUM, offload.segments ? SEGMENT_TYPES[offload.segments.type] : 0]);
  header.writeUInt16LE(offload.segments?.bytes ?? 0, 4);
  header.writeUInt16LE(offload.checksumStart, 6);
  header.writeUInt16LE(offload.checksumOffset, 8);
  return header;
}

function openPacketSocket(device: string) {
  const socket = checked(libc.func('int socket(int, int, int)')(AF_PACKET, SOCK_RAW, 0));
  checked(libc.func('int setsockopt(int, int, int, const int *, int)')(socket, SOL_PACKET, PACKET_VNET_HDR, [1], 4));
  const address = Buffer.alloc(20);
  address.writeUInt16LE(AF_PACKET);
  address.writeUInt32LE(libc.func('uint32_t if_nametoindex(const char *)')(device), 4);
  checked(libc.func('int bind(int, const void *, int)')(socket, address, address.length));
  return socket;
}

/** Unlike a packet socket, a tap accepts offloaded frames that are tunnelled. */
function openTap(device: string) {
  const tap = openSync('/dev/net/tun', 'r+');
  const request = Buffer.alloc(40);
  request.write(device);
  request.writeUInt16LE(IFF_TAP | IFF_NO_PI | IFF_VNET_HDR, 16);
  checked(libc.func('int ioctl(int, ulong, void *)')(tap, TUNSETIFF, request));
  return tap;
}

const device = process.argv[2];
const { frames, asSender, mayBeDropped } = JSON.parse(readFileSync(0, 'utf8'));
const intoTap = !asSender && existsSync(`/sys/class/net/${device}/tun_flags`);
const descriptor = intoTap ? openTap(device) : openPacketSocket(device);
for (const { frame, offload, times = 1 } of frames) {
  const message = Buffer.concat([offloadHeader(offload), Buffer.from(frame)]);
  for (let sent = 0; sent < times; sent++) {
    try {
      writeSync(descriptor, message);
    } catch (error) {
      if (!mayBeDropped || (error as NodeJS.ErrnoException).code !== 'ENOBUFS') throw error;
    }
  }
}
