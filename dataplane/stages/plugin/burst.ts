/**
 * The burst and the packet that a module sees. Nothing here allocates for a packet. V8 inlines only so much bytecode
 * into a module's loop, and #private members would take much of that.
 */
import type { Burst, Packet } from '../../../include/evpipe_stage.d.ts';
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
const EXCEPTION = SCRIPT_DROPS.indexOf('exception') + 1;

class PacketInTurn implements Packet {
  private readonly lane: Lane;
  private readonly pool: DataView;
  private readonly descriptors: Uint32Array;
  private readonly byReason: Map<string, number>;
  private readonly byWay: Map<string, number | undefined>;
  private index = 0;
  private start = 0;
  length = 0;

  constructor(lane: Lane, { dropReasons, ways }: Declaration, wayVerdicts: number[]) {
    this.lane = lane;
    this.pool = new DataView(lane.pool);
    this.descriptors = lane.descriptors;
    this.byWay = new Map(ways.map((way, index) => [way, wayVerdicts[index]]));
    this.byReason = new Map(dropReasons.map((reason, index) => [reason, SCRIPT_DROPS.length + index + 1]));
  }

  moveTo(index: number): void {
    this.index = index;
    this.start = this.word(START);
    this.length = this.word(LENGTH);
  }

  /** The buffer may hold another packet by the time that a timer or a promise of the module's runs. */
  letGo(): void {
    this.index = -1;
    this.length = 0;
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
    this.lane.verdicts[this.index] = this.byReason.get(reason) ?? BAD_VERDICT;
  }

  send(way: string): void {
    this.lane.verdicts[this.index] = this.byWay.get(way) ?? BAD_VERDICT;
  }

  strip(bytes: number): boolean {
    return (bytes & 0xffff) === bytes && bytes < this.length && this.grow(-bytes);
  }

  prepend(bytes: number): boolean {
    return (bytes & 0xffff) === bytes && this.length > 0 && bytes <= this.word(HEADROOM) && this.grow(bytes);
  }

  private grow(bytes: number): true {
    const { descriptors } = this;
    const first = this.index * DESCRIPTOR_WORDS;
    this.start -= bytes;
    this.length += bytes;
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
    return this.descriptors[this.index * DESCRIPTOR_WORDS + field] ?? 0;
  }

  private place(offset: number, bytes: number): number {
    // An offset that is negative, or no whole number, differs from its low 16 bits.
    if ((offset & 0xffff) !== offset || offset + bytes > this.length) this.refuse(offset, bytes);
    return this.start + offset;
  }

  private refuse(offset: number, bytes: number): never {
    throw new RangeError(`the packet has ${this.length} bytes, so there are not ${bytes} at offset ${offset}`);
  }
}

export class PacketBurst implements Burst, Iterator<Packet> {
  private readonly lane: Lane;
  private readonly counters: Map<string, number>;
  private readonly pulse: Int32Array;
  private readonly turn: { done: boolean; value: PacketInTurn };
  private length = 0;
  private taken = 0;

  /** `pulse` rises with each packet, which tells a slow module from one that hangs. */
  constructor(lane: Lane, declared: Declaration, wayVerdicts: number[], pulse: Int32Array) {
    this.lane = lane;
    this.counters = new Map(declared.counters.map((name, index) => [name, index]));
    this.pulse = pulse;
    this.turn = { done: false, value: new PacketInTurn(lane, declared, wayVerdicts) };
  }

  /** Has `process` give a verdict to each packet that the lane has described. */
  run(count: number, process: () => void, onException: (error: unknown) => void): void {
    this.length = count;
    this.taken = 0;
    while (this.taken < count) {
      const first = this.taken;
      try {
        process();
        break;
      } catch (error) {
        // One that was thrown before the loop costs a packet too, or the burst would never end.
        if (this.taken === first) this.next();
        this.lane.verdicts[this.taken - 1] = EXCEPTION;
        onException(error);
      }
    }
    this.length = 0;
    this.turn.value.letGo();
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<Packet> {
    const turn = this.turn;
    turn.done = this.taken >= this.length;
    if (!turn.done) {
      turn.value.moveTo(this.taken++);
      this.pulse[0] = (this.pulse[0] ?? 0) + 1;
    }
    return turn;
  }

  count(counter: string, amount = 1): void {
    const index = this.counters.get(counter);
    if (index === undefined) throw new RangeError(`"${counter}" is not among the stage's counters`);
    if (!Number.isInteger(amount) || amount < 0) throw new RangeError(`a counter cannot rise by ${amount}`);
    const { amounts } = this.lane;
    amounts[index] = (amounts[index] ?? 0) + amount;
  }
}
