/**
 * The packet that a module sees. Its accessors allocate nothing. V8 inlines only a limited amount of bytecode into a
 * module's loop, and #private members would use much of that budget, so the class uses `private` instead.
 */
import type { Packet } from '../../../include/evpipe_stage.d.ts';
import * as abi from './abi.ts';
import type { Declaration } from './declaration.ts';
import type { ThreadContext } from './thread-context.ts';

/** Positions in the Uint32Array of descriptors. They are computed once here, so V8 treats them as constants. */
const wordOf = (member: string): number => abi.descriptor.offsetOf(member) / Uint32Array.BYTES_PER_ELEMENT;
const DESCRIPTOR_WORDS = abi.descriptor.bytes / Uint32Array.BYTES_PER_ELEMENT;
const START = wordOf('start');
const LENGTH = wordOf('length');
const FRAME_LENGTH = wordOf('frame_length');
const IP_VERSION = wordOf('ip_version');
const PROTOCOL = wordOf('protocol');
const IS_FRAGMENT = wordOf('is_fragment');
const NETWORK = wordOf('network');
const TRANSPORT = wordOf('transport');
const HEADROOM = wordOf('headroom');

/** Reports an error in the module, for which a packet was dropped with this reason. */
export type OnError = (reason: 'exception' | 'badVerdict', error: unknown) => void;

export class PacketCursor implements Packet {
  private readonly context: ThreadContext;
  private readonly pool: DataView;
  private readonly descriptors: Uint32Array;
  private readonly byReason: Map<string, number>;
  private readonly byWay: Map<string, number | undefined>;
  private readonly onError: OnError;
  private index = -1;
  private start = 0;
  private bytes = 0;

  constructor(context: ThreadContext, { dropReasons, ways }: Declaration, wayVerdicts: number[], onError: OnError) {
    this.context = context;
    this.onError = onError;
    this.pool = new DataView(context.pool);
    this.descriptors = context.descriptors;
    this.byWay = new Map(ways.map((way, index) => [way, wayVerdicts[index]]));
    this.byReason = new Map(dropReasons.map((reason, index) => [reason, abi.verdict.members.length + index]));
  }

  moveTo(index: number): void {
    this.index = index;
    this.start = this.word(START);
    this.bytes = this.word(LENGTH);
  }

  /** Makes every accessor throw, because the mbuf may hold another packet when a module's timer or promise runs. */
  release(): void {
    this.index = -1;
    this.bytes = 0;
  }

  get length(): number {
    return this.word(LENGTH);
  }

  get frameLength(): number {
    return this.word(FRAME_LENGTH);
  }

  get ipVersion(): 0 | 4 | 6 {
    return this.word(IP_VERSION) as 0 | 4 | 6;
  }

  get protocol(): number {
    return this.word(PROTOCOL);
  }

  get isFragment(): boolean {
    return this.word(IS_FRAGMENT) !== 0;
  }

  get network(): number {
    return this.word(NETWORK);
  }

  get transport(): number {
    return this.word(TRANSPORT);
  }

  getUint8(offset: number): number {
    return this.pool.getUint8(this.poolOffset(offset, 1));
  }

  getUint16(offset: number): number {
    return this.pool.getUint16(this.poolOffset(offset, 2));
  }

  getUint32(offset: number): number {
    return this.pool.getUint32(this.poolOffset(offset, 4));
  }

  setUint8(offset: number, value: number): void {
    this.pool.setUint8(this.poolOffset(offset, 1), value);
  }

  setUint16(offset: number, value: number): void {
    this.pool.setUint16(this.poolOffset(offset, 2), value);
  }

  setUint32(offset: number, value: number): void {
    this.pool.setUint32(this.poolOffset(offset, 4), value);
  }

  buffers(): [Uint8Array, ...Uint8Array[]] {
    if (this.length === 0) return [new Uint8Array()];
    const first = new Uint8Array(this.context.pool, this.start, this.length);
    return this.length < this.frameLength ? [first, ...this.context.laterSegments(this.index)] : [first];
  }

  drop(reason: string): void {
    this.setVerdict(this.byReason.get(reason) ?? this.undeclared(reason, 'dropReasons'));
  }

  send(way: string): void {
    this.setVerdict(this.byWay.get(way) ?? this.undeclared(way, 'ways'));
  }

  strip(bytes: number): boolean {
    return (bytes & 0xffff) === bytes && bytes < this.length && this.grow(-bytes);
  }

  prepend(bytes: number): boolean {
    return (bytes & 0xffff) === bytes && this.length > 0 && bytes <= this.word(HEADROOM) && this.grow(bytes);
  }

  findHeaders(): void {
    if (this.length > 0) this.context.describeAgain(this.index);
  }

  private setVerdict(verdict: number): void {
    if (this.index < 0) this.throwExpired();
    this.context.verdicts[this.index] = verdict;
  }

  private undeclared(name: string, list: string): number {
    this.onError('badVerdict', `"${name}" is not among the stage's ${list}`);
    return abi.SCRIPT_BAD_VERDICT;
  }

  private grow(bytes: number): true {
    const { descriptors } = this;
    const first = this.index * DESCRIPTOR_WORDS;
    this.start -= bytes;
    this.bytes += bytes;
    descriptors[first + LENGTH] = this.bytes;
    descriptors[first + HEADROOM] = this.word(HEADROOM) - bytes;
    descriptors[first + FRAME_LENGTH] = this.frameLength + bytes;
    if (this.ipVersion === 0 || this.network + bytes < 0) {
      descriptors.fill(0, first + IP_VERSION, first + TRANSPORT + 1);
    } else {
      descriptors[first + NETWORK] = this.network + bytes;
      if (this.transport > 0) descriptors[first + TRANSPORT] = this.transport + bytes;
    }
    this.context.grow(this.index, bytes);
    return true;
  }

  private word(field: number): number {
    return this.descriptors[this.index * DESCRIPTOR_WORDS + field] ?? this.throwExpired();
  }

  private poolOffset(offset: number, bytes: number): number {
    // A negative or fractional offset differs from its low 16 bits.
    if ((offset & 0xffff) !== offset || offset + bytes > this.bytes) this.throwOutOfRange(offset, bytes);
    return this.start + offset;
  }

  private throwOutOfRange(offset: number, bytes: number): never {
    throw new RangeError(`${bytes * 8} bits at offset ${offset} are outside the packet's ${this.length} bytes`);
  }

  private throwExpired(): never {
    throw new Error('a packet was used after its iteration: use it only inside `for (const packet of burst)`');
  }
}
