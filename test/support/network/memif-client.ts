/** A memif client that a test drives, also against the protocol. It has one region, which it accesses as a file. */
import { closeSync, ftruncateSync, readSync, writeSync } from 'node:fs';
import koffi from 'koffi';
import { expect, onTestFinished } from 'vitest';

const [AF_UNIX, SOCK_SEQPACKET, NONBLOCK, SOL_SOCKET, SCM_RIGHTS] = [1, 5, 0o4000, 1, 1];
const [ACK, HELLO, INIT, ADD_REGION, ADD_RING, CONNECT, CONNECTED, DISCONNECT] = [1, 2, 3, 4, 5, 6, 7, 8];
const VERSION = 0x200;
export const RING = { cookie: 0x3e31f20, head: 6, tail: 64, slots: 128, log2Slots: 4 };

export const REGION_BYTES = 65_536;
/** The offsets of the rings. The test may use the region from offset 4096 on. */
export const rings = { toServer: 0, toClient: 1024 };

export interface Slot {
  offset: number;
  length: number;
  region?: number;
  continues?: boolean;
}

const libc = koffi.load('libc.so.6');
const iovec = koffi.struct({ base: 'void *', length: 'size_t' });
const msghdr = koffi.struct({
  name: 'void *',
  nameLength: 'uint32_t',
  parts: koffi.pointer(iovec),
  partCount: 'size_t',
  control: 'void *',
  controlLength: 'size_t',
  flags: 'int',
});
const sendmsg = libc.func('sendmsg', 'long', ['int', koffi.pointer(msghdr), 'int']);

/** Packs little-endian numbers, each given as its length in bytes and its value. */
export function pack(...fields: [number, number][]) {
  return Buffer.concat(fields.map(([bytes, value]) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer, 0, bytes)));
}

export const descriptor = ({ offset, length, region = 0, continues = false }: Slot) =>
  pack([2, Number(continues)], [2, region], [4, length], [8, offset]);

/** The control messages, without the zeros that end them. */
export const messages = {
  ack: () => pack([2, ACK]),
  hello: () =>
    Buffer.concat([
      Buffer.concat([pack([2, HELLO])], 34),
      pack([2, VERSION], [2, VERSION], [2, 255], [2, 255], [2, 255], [1, 14]),
    ]),
  init: () => pack([2, INIT], [2, VERSION]),
  addRegion: (bytes: number) => pack([2, ADD_REGION], [2, 0], [8, bytes]),
  addRing: (toServer: boolean, index: number, offset: number) =>
    pack([2, ADD_RING], [2, Number(toServer)], [2, index], [2, 0], [4, offset], [1, RING.log2Slots]),
  connect: () => pack([2, CONNECT]),
  connected: () => pack([2, CONNECTED]),
  disconnect: () => pack([2, DISCONNECT]),
};

function readFrom(fd: number, bytes: number, position: number | null = null) {
  const buffer = Buffer.alloc(bytes);
  readSync(fd, buffer, 0, bytes, position);
  return buffer;
}

/** If the server rejects the client, `refusal` is the reason in its disconnect message. */
export async function connectMemif(path: string, { claimedBytes = REGION_BYTES, ringOffset = rings.toServer } = {}) {
  const socket = libc.func('int socket(int, int, int)')(AF_UNIX, SOCK_SEQPACKET | NONBLOCK, 0);
  const memory = libc.func('int memfd_create(const char *, uint)')('test', 0);
  const interrupts = libc.func('int eventfd(uint, int)')(0, NONBLOCK);
  const open = [socket, memory, interrupts];
  const close = () => open.splice(0).forEach((fd) => closeSync(fd));
  onTestFinished(close);

  const write = (position: number, bytes: Buffer) => writeSync(memory, bytes, 0, bytes.length, position);
  ftruncateSync(memory, REGION_BYTES);
  for (const ring of Object.values(rings)) write(ring, pack([4, RING.cookie]));
  const address = Buffer.concat([pack([2, AF_UNIX]), Buffer.from(path)]);
  expect(libc.func('int connect(int, const void *, int)')(socket, address, address.length)).toBe(0);

  async function receive() {
    let message = Buffer.alloc(0);
    await expect.poll(() => (message = readFrom(socket, 128))).toBeDefined();
    return message.readUInt16LE() === DISCONNECT ? String(message.subarray(6, message.indexOf(0, 6))) : undefined;
  }

  function request(fields: Buffer, fd?: number) {
    const control = fd === undefined ? null : pack([8, 20], [4, SOL_SOCKET], [4, SCM_RIGHTS], [8, fd]);
    const parts = { base: Buffer.concat([fields], 128), length: 128 };
    expect(sendmsg(socket, { parts, partCount: 1, control, controlLength: control?.length ?? 0 }, 0)).toBe(128);
    return receive();
  }

  const refusal =
    (await receive()) ??
    (await request(messages.init())) ??
    (await request(messages.addRegion(claimedBytes), memory)) ??
    (await request(messages.addRing(true, 0, ringOffset), interrupts)) ??
    (await request(messages.addRing(false, 0, rings.toClient), interrupts)) ??
    (await request(messages.connect()));

  /** Adds frames to the ring towards the server, or empty buffers to the ring towards the client. */
  function offer(ring: number, slots: Slot[]) {
    const head = readFrom(memory, 2, ring + RING.head).readUInt16LE();
    slots.forEach((slot, index) => {
      const position = ring + RING.slots + 16 * ((head + index) % 2 ** RING.log2Slots);
      write(position, descriptor(slot));
    });
    write(ring + RING.head, pack([2, head + slots.length]));
  }

  return {
    refusal,
    close,
    write,
    offer,
    read: (position: number, bytes: number) => readFrom(memory, bytes, position),
    /** Reads and resets the interrupt count. Throws if the count is zero. */
    takeInterrupts: () => Number(readFrom(interrupts, 8).readBigUInt64LE()),
  };
}
