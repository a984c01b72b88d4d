/** The burst that a module sees. V8 inlines this code into the module's loop, so the note in packet.ts applies here. */
import { types } from 'node:util';
import type { Burst, Packet } from '../../../include/evpipe_stage.d.ts';
import * as abi from './abi.ts';
import type { Declaration } from './declaration.ts';
import { PacketCursor, type OnError } from './packet.ts';
import type { ThreadContext } from './thread-context.ts';

const EXCEPTION = abi.verdict.of('exception');

export const NOT_ASYNC =
  "the plug-in's process function must give its verdicts before it returns: make it a plain function";

export class PacketBurst implements Burst, Iterator<Packet> {
  private readonly context: ThreadContext;
  private readonly counters: Map<string, number>;
  private readonly heartbeat: Int32Array;
  private readonly result: { done: boolean; value: PacketCursor };
  private readonly onError: OnError;
  private length = 0;
  private taken = 0;
  private hasLooped = false;

  /** `heartbeat` increases with each packet, which distinguishes a slow module from a hung one. */
  constructor(
    context: ThreadContext,
    declared: Declaration,
    wayVerdicts: number[],
    heartbeat: Int32Array,
    onError: OnError,
  ) {
    this.context = context;
    this.onError = onError;
    this.counters = new Map(declared.counters.map((name, index) => [name, index]));
    this.heartbeat = heartbeat;
    this.result = { done: false, value: new PacketCursor(context, declared, wayVerdicts, onError) };
  }

  /** Calls `process` until each of the `count` packets in the context has a verdict. */
  run(count: number, process: () => unknown): void {
    this.length = count;
    this.taken = 0;
    while (this.taken < count) {
      const first = this.taken;
      this.hasLooped = false;
      try {
        const returned = process();
        if (returned !== undefined && types.isPromise(returned)) this.dropAsyncBurst(returned, first);
        // A `process` that left its loop early is called again, or the remaining packets would pass unchecked.
        if (this.taken === first) break;
      } catch (error) {
        // An exception before the loop also drops a packet, or the burst would never end.
        if (this.taken === first) this.next();
        this.context.verdicts[this.taken - 1] = EXCEPTION;
        this.onError('exception', error);
      }
    }
    this.length = 0;
    this.result.value.release();
  }

  [Symbol.iterator](): this {
    if (this.hasLooped) throw new Error('a burst can be iterated only once: use one loop');
    this.hasLooped = true;
    return this;
  }

  next(): IteratorResult<Packet> {
    const result = this.result;
    result.done = this.taken >= this.length;
    if (result.done) {
      result.value.release();
    } else {
      result.value.moveTo(this.taken++);
      this.heartbeat[0] = (this.heartbeat[0] ?? 0) + 1;
    }
    return result;
  }

  count(counter: string, amount = 1): void {
    const index = this.counters.get(counter);
    if (index === undefined) throw new RangeError(`"${counter}" is not among the stage's counters`);
    if (!Number.isInteger(amount) || amount < 0)
      throw new RangeError(`cannot add ${amount} to a counter: use a non-negative integer`);
    const { amounts } = this.context;
    amounts[index] = (amounts[index] ?? 0) + amount;
  }

  /** The verdicts of an asynchronous `process` would come too late, so all of its packets are dropped. */
  private dropAsyncBurst(promise: Promise<unknown>, first: number): void {
    // The promise rejects if it uses an expired packet, and an unhandled rejection would end the thread.
    promise.catch(() => undefined);
    this.context.verdicts.fill(EXCEPTION, first, this.length);
    this.taken = this.length;
    this.onError('exception', NOT_ASYNC);
  }
}
