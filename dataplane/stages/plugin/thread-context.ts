/** A script thread's calls into C, and the arrays that they exchange. thread_calls.c describes the calls. */
import koffi from 'koffi';
import * as abi from './abi.ts';

const WORD_BYTES = Uint32Array.BYTES_PER_ELEMENT;
const SEGMENT_WORDS = abi.segment.bytes / WORD_BYTES;
const SEGMENT_START = abi.segment.offsetOf('start') / WORD_BYTES;
const SEGMENT_LENGTH = abi.segment.offsetOf('length') / WORD_BYTES;

export type Addresses = ReturnType<typeof abi.addresses.decode>;

/** The process's global symbols, which include libevpipe's once the agent has loaded it. */
const library = koffi.load(null);
const take = library.func('int evpipe_script_take(void *, void *)');
const findSegment = library.func('bool evpipe_script_find_segment(void *, uint32_t, uint32_t, void *)');
const describeAgain = library.func('void evpipe_script_describe_again(void *, uint32_t, int16_t, void *)');
const finish = library.func('void evpipe_script_finish(void *, void *, void *, void *, uint32_t)');

export class ThreadContext {
  /** The memory of the mbuf pool itself, and not a copy. */
  readonly pool: ArrayBuffer;
  readonly descriptors = new Uint32Array((abi.SCRIPT_BURST * abi.descriptor.bytes) / WORD_BYTES);
  readonly verdicts = new Uint8Array(abi.SCRIPT_BURST);
  /** The amounts that the module has added to its counters during this burst. */
  readonly amounts: Float64Array;
  readonly #pointer: bigint;
  readonly #growths = new Int16Array(abi.SCRIPT_BURST);
  #hasGrowths = false;

  constructor({ context, pool, pool_bytes }: Addresses, counters: number) {
    this.pool = koffi.view(BigInt(pool), Number(pool_bytes));
    this.amounts = new Float64Array(counters);
    this.#pointer = BigInt(context);
  }

  take(): number {
    return take(this.#pointer, this.descriptors) as number;
  }

  /** Returns a view of each segment of a packet but the first. */
  laterSegments(packet: number): Uint8Array[] {
    const views: Uint8Array[] = [];
    const segment = new Uint32Array(SEGMENT_WORDS);
    while (findSegment(this.#pointer, packet, views.length + 1, segment))
      views.push(new Uint8Array(this.pool, segment[SEGMENT_START], segment[SEGMENT_LENGTH]));
    return views;
  }

  /** Records that a packet has grown at its front, or shrunk if `bytes` is negative. `finish` updates the mbuf. */
  grow(packet: number, bytes: number): void {
    this.#growths[packet] = (this.#growths[packet] ?? 0) + bytes;
    this.#hasGrowths = true;
  }

  /** Applies the packet's growth to its mbuf now, and parses the packet again to refresh its descriptor. */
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
