/** Writes inputs for test/fuzz/memif.c: an interface's settings, and the steps of its peer and of a worker. */
import { descriptor, messages, pack, RING, type Slot } from '../network/memif-client.ts';

const [SEND_MESSAGE, WRITE_MEMORY, RECEIVE, TRANSMIT, STARVE_POOL, HANG_UP] = [0, 1, 2, 3, 4, 5];
const [NO_FD, MEMORY_FD, EVENT_FD] = [0, 1, 2];
export const FUZZED_REGION_BYTES = 65_000;
/** Every ring has the same size, and ring N starts at N times this offset. */
const RING_BYTES = RING.slots + 16 * 2 ** RING.log2Slots;

const send = (message: Buffer, fd = NO_FD) => Buffer.concat([Buffer.of(SEND_MESSAGE, fd, message.length), message]);
const write = (at: number, bytes: Buffer) =>
  Buffer.concat([pack([1, WRITE_MEMORY], [2, at], [1, bytes.length]), bytes]);
const times = <Item>(count: number, make: (index: number) => Item) =>
  Array.from({ length: count }, (_, at) => make(at));

export const receive = (queue: number) => Buffer.of(RECEIVE, queue, 63);
export const transmit = (queue: number, count: number, bytes: number) =>
  pack([1, TRANSMIT], [1, queue], [1, count - 1], [2, bytes]);
export const leaveInPool = (mbufs: number) => Buffer.of(STARVE_POOL, mbufs);
export const hangUp = Buffer.of(HANG_UP);

export const open = (role: 'client' | 'server', queues: number, { isExact = false } = {}) =>
  Buffer.of(Number(role === 'server') + 2 * Number(isExact) + 4 * (queues - 1), 9 * RING.log2Slots);

/** Fills a ring's first slots, and moves the peer's end of the ring past them. */
export const fill = (ring: number, end: 'head' | 'tail', slots: Slot[]) =>
  Buffer.concat([
    write(ring * RING_BYTES + RING.slots, Buffer.concat(slots.map(descriptor))),
    write(ring * RING_BYTES + RING[end], pack([2, slots.length])),
  ]);

/** A client's handshake. As in evpipe's own, the rings towards the server come first. */
export const asClient = (queues: number) =>
  Buffer.concat([
    send(messages.init()),
    send(messages.addRegion(FUZZED_REGION_BYTES), MEMORY_FD),
    ...times(2 * queues, (ring) => write(ring * RING_BYTES, pack([4, RING.cookie]))),
    ...times(2 * queues, (ring) => send(messages.addRing(ring < queues, ring % queues, ring * RING_BYTES), EVENT_FD)),
    send(messages.connect()),
  ]);

/** A server's handshake, which claims room for 256 rings, and acknowledges `rings` of them before its last word. */
export const asServer = (rings: number, last: 'connected' | 'disconnect' = 'connected') =>
  Buffer.concat([send(messages.hello()), ...times(2 + rings, () => send(messages.ack())), send(messages[last]())]);
