/** A thread's side of its lane. script_thread.c describes the calls. */
import koffi from 'koffi';
import { OWN_DROPS, type Declaration } from './declaration.ts';

export const DESCRIPTOR_WORDS = 8;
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
const finish = library.func('void evpipe_lane_finish(void *, void *, void *, uint32_t, uint32_t)');

export class Lane {
  /** Every packet buffer's own memory. */
  readonly pool: ArrayBuffer;
  readonly descriptors = new Uint32Array(BURST_PACKETS * DESCRIPTOR_WORDS);
  readonly verdicts = new Uint8Array(BURST_PACKETS);
  /** What the module has counted during this burst. */
  readonly amounts: Float64Array;
  readonly #pointer: bigint;
  readonly #firstCounter: number;

  constructor({ lane, pool, poolBytes }: LanePlace, { counters, dropReasons }: Declaration) {
    this.pool = koffi.view(pool, poolBytes);
    this.amounts = new Float64Array(counters.length);
    this.#pointer = lane;
    this.#firstCounter = OWN_DROPS.length + dropReasons.length;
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

  finish(): void {
    finish(this.#pointer, this.verdicts, this.amounts, this.#firstCounter, this.amounts.length);
    this.verdicts.fill(0);
    this.amounts.fill(0);
  }
}
