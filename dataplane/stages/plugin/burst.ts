/** The burst that a module sees. It is inlined into the module's loop, so packet.ts's cautions hold here too. */
import { types } from 'node:util';
import type { Burst, Packet } from '../../../include/evpipe_stage.d.ts';
import { SCRIPT_DROPS, type Declaration } from './declaration.ts';
import type { Lane } from './lane.ts';
import { PacketInTurn, type OnMistake } from './packet.ts';

const EXCEPTION = SCRIPT_DROPS.indexOf('exception') + 1;

export const NOT_ASYNC = 'its process function must give its verdicts before it returns: make it a plain function';

export class PacketBurst implements Burst, Iterator<Packet> {
  private readonly lane: Lane;
  private readonly counters: Map<string, number>;
  private readonly pulse: Int32Array;
  private readonly turn: { done: boolean; value: PacketInTurn };
  private readonly onMistake: OnMistake;
  private length = 0;
  private taken = 0;
  private hasLooped = false;

  /** `pulse` rises with each packet, which tells a slow module from one that hangs. */
  constructor(lane: Lane, declared: Declaration, wayVerdicts: number[], pulse: Int32Array, onMistake: OnMistake) {
    this.lane = lane;
    this.onMistake = onMistake;
    this.counters = new Map(declared.counters.map((name, index) => [name, index]));
    this.pulse = pulse;
    this.turn = { done: false, value: new PacketInTurn(lane, declared, wayVerdicts, onMistake) };
  }

  /** Has `process` give a verdict to each packet that the lane has described. */
  run(count: number, process: () => unknown): void {
    this.length = count;
    this.taken = 0;
    while (this.taken < count) {
      const first = this.taken;
      this.hasLooped = false;
      try {
        const result = process();
        if (result !== undefined && types.isPromise(result)) this.refusePromise(result, first);
        // One that left its loop early gets the rest, or they would pass unseen.
        if (this.taken === first) break;
      } catch (error) {
        // One that was thrown before the loop costs a packet too, or the burst would never end.
        if (this.taken === first) this.next();
        this.lane.verdicts[this.taken - 1] = EXCEPTION;
        this.onMistake('exception', error);
      }
    }
    this.length = 0;
    this.turn.value.letGo();
  }

  [Symbol.iterator](): this {
    if (this.hasLooped) throw new Error('a burst can be gone through only once: use one loop');
    this.hasLooped = true;
    return this;
  }

  next(): IteratorResult<Packet> {
    const turn = this.turn;
    turn.done = this.taken >= this.length;
    if (turn.done) {
      turn.value.letGo();
    } else {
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

  /** Its verdicts would come too late, so none of its packets may pass. */
  private refusePromise(promise: Promise<unknown>, first: number): void {
    // Left alone, it would fail on a packet whose turn is over, and end the thread.
    promise.catch(() => undefined);
    this.lane.verdicts.fill(EXCEPTION, first, this.length);
    this.taken = this.length;
    this.onMistake('exception', NOT_ASYNC);
  }
}
