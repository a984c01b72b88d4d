/**
 * The packet that a module sees. Its accessors allocate nothing. V8 inlines only so much bytecode into a module's
 * loop, and #private members would take much of that.
 */
import type { Packet } from '../../../include/evpipe_stage.d.ts';
import { SCRIPT_DROPS, type Declaration } from './declaration.ts';
import { DESCRIPTOR_WORDS, type Lane } from './lane.ts';

/** struct descriptor in script.h. */
const START = 0;
const LENGTH = 1;
const FRAME_LENGTH = 2;
const IP_VERSION = 3;
const PROTOCOL = 4;
const IS_FRAGMENT = 5;
const NETWORK = 6;
const TRANSPORT = 7;
const HEADROOM = 8;

/** EVPIPE_BAD_VERDICT in evpipe_stage.h. */
const BAD_VERDICT = 127;

/** Tells of a mistake of the module's, which cost a packet for this reason. */
export type OnMistake = (reason: 'exception' | 'badVerdict', error: unknown) => void;

export class PacketInTurn implements Packet {
  private readonly lane: Lane;
  private readonly pool: DataView;
  private readonly descriptors: Uint32Array;
  private readonly byReason: Map<string, number>;
  private readonly byWay: Map<string, number | undefined>;
  private readonly onMistake: OnMistake;
  private index = -1;
  private start = 0;
  private bytes = 0;

  constructor(lane: Lane, { dropReasons, ways }: Declaration, wayVerdicts: number[], onMistake: OnMistake) {
    this.lane = lane;
    this.onMistake = onMistake;
    this.pool = new DataView(lane.pool);
    this.descriptors = lane.descriptors;
    this.byWay = new Map(ways.map((way, index) => [way, wayVerdicts[index]]));
    this.byReason = new Map(dropReasons.map((reason, index) => [reason, SCRIPT_DROPS.length + index + 1]));
  }

  moveTo(index: number): void {
    this.index = index;
    this.start = this.word(START);
    this.bytes = this.word(LENGTH);
  }

  /** The buffer may hold another packet by the time that a timer or a promise of the module's runs. */
  letGo(): void {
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
    return this.pool.getUint8(this.place(offset, 1));
  }

  getUint16(offset: number): number {
    return this.pool.getUint16(this.place(offset, 2));
  }

  getUint32(offset: number): number {
    return this.pool.getUint32(this.place(offset, 4));
  }

  setUint8(offset: number, value: number): void {
    this.pool.setUint8(this.place(offset, 1), value);
  }

  setUint16(offset: number, value: number): void {
    this.pool.setUint16(this.place(offset, 2), value);
  }

  setUint32(offset: number, value: number): void {
    this.pool.setUint32(this.place(offset, 4), value);
  }

  buffers(): [Uint8Array, ...Uint8Array[]] {
    if (this.length === 0) return [new Uint8Array()];
    const first = new Uint8Array(this.lane.pool, this.start, this.length);
    return this.length < this.frameLength ? [first, ...this.lane.laterBuffers(this.index)] : [first];
  }

  drop(reason: string): void {
    this.give(this.byReason.get(reason) ?? this.undeclared(reason, 'dropReasons'));
  }

  send(way: string): void {
    this.give(this.byWay.get(way) ?? this.undeclared(way, 'ways'));
  }

  strip(bytes: number): boolean {
    return (bytes & 0xffff) === bytes && bytes < this.length && this.grow(-bytes);
  }

  prepend(bytes: number): boolean {
    return (bytes & 0xffff) === bytes && this.length > 0 && bytes <= this.word(HEADROOM) && this.grow(bytes);
  }

  findHeaders(): void {
    if (this.length > 0) this.lane.describeAgain(this.index);
  }

  private give(verdict: number): void {
    if (this.index < 0) this.refuseOutOfTurn();
    this.lane.verdicts[this.index] = verdict;
  }

  private undeclared(name: string, list: string): number {
    this.onMistake('badVerdict', `"${name}" is not among the stage's ${list}`);
    return BAD_VERDICT;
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
    this.lane.grow(this.index, bytes);
    return true;
  }

  private word(field: number): number {
    return this.descriptors[this.index * DESCRIPTOR_WORDS + field] ?? this.refuseOutOfTurn();
  }

  private place(offset: number, bytes: number): number {
    // An offset that is negative, or no whole number, differs from its low 16 bits.
    if ((offset & 0xffff) !== offset || offset + bytes > this.bytes) this.refuse(offset, bytes);
    return this.start + offset;
  }

  private refuse(offset: number, bytes: number): never {
    throw new RangeError(`${bytes * 8} bits at offset ${offset} lie outside the packet's ${this.length} bytes`);
  }

  private refuseOutOfTurn(): never {
    throw new Error('a packet was used after its turn: do all with it inside `for (const packet of burst)`');
  }
}
