/** A thread's side of its lane. script_thread.c describes the calls. */
import koffi from 'koffi';

export const DESCRIPTOR_WORDS = 9;
/** LANE_BURST in lane.h. */
const BURST_PACKETS = 512;

export interface LanePlace {
  lane: bigint;
  pool: bigint;
  poolBytes: number;
}

/** The process's own symbols, among which the agent has put libevpipe's. */
const library = koffi.load(null);
const take = library.func('int evpipe_lane_take(void *, void *)');
const findBuffer = library.func('bool evpipe_lane_find_buffer(void *, uint32_t, uint32_t, void *)');
const describeAgain = library.func('void evpipe_lane_describe_again(void *, uint32_t, int16_t, void *)');
const finish = library.func('void evpipe_lane_finish(void *, void *, void *, void *, uint32_t)');

export class Lane {
  /** Every packet buffer's own memory. */
  readonly pool: ArrayBuffer;
  readonly descriptors = new Uint32Array(BURST_PACKETS * DESCRIPTOR_WORDS);
  readonly verdicts = new Uint8Array(BURST_PACKETS);
  /** What the module has counted during this burst. */
  readonly amounts: Float64Array;
  readonly #pointer: bigint;
  readonly #growths = new Int16Array(BURST_PACKETS);
  #hasGrowths = false;

  constructor({ lane, pool, poolBytes }: LanePlace, counters: number) {
    this.pool = koffi.view(pool, poolBytes);
    this.amounts = new Float64Array(counters);
    this.#pointer = lane;
  }

  take(): number {
    return take(this.#pointer, this.descriptors) as number;
  }

  laterBuffers(packet: number): Uint8Array[] {
    const buffers: Uint8Array[] = [];
    const place = new Uint32Array(2);
    while (findBuffer(this.#pointer, packet, buffers.length + 1, place))
      buffers.push(new Uint8Array(this.pool, place[0], place[1]));
    return buffers;
  }

  /** Moves a packet's start when it is given back. Below 0, it has shrunk. */
  grow(packet: number, bytes: number): void {
    this.#growths[packet] = (this.#growths[packet] ?? 0) + bytes;
    this.#hasGrowths = true;
  }

  /** Has the packet's start moved now, and its descriptor made anew from the bytes that lie there. */
  describeAgain(packet: number): void {
    describeAgain(this.#pointer, packet, this.#growths[packet], this.descriptors);
    this.#growths[packet] = 0;
  }

  finish(): void {
    finish(this.#pointer, this.verdicts, this.#hasGrowths ? this.#growths : null, this.amounts, this.amounts.length);
    this.verdicts.fill(0);
    this.amounts.fill(0);
    if (this.#hasGrowths) this.#growths.fill(0);
    this.#hasGrowths = false;
  }
}
