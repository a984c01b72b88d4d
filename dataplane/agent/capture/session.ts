import type { Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { compileFilter } from '../../filter/compile.ts';
import type { PipelinePlan } from '../../plan/plan.ts';
import type { Dataplane } from '../runtime/dataplane.ts';
import { DataplaneError } from '../errors.ts';
import type { Graph } from '../runtime/graph.ts';
import { native, type SnifferPointer } from '../ffi/native.ts';
import { encodeFrame, MAX_FRAME_BYTES, type CaptureRequest, type Ending } from '../../../model/capture-protocol.ts';

/** Each poll sends at most one protocol frame, which bounds the CPU that the agent takes from the workers. */
const POLL_MS = 10;
/** Progress notices also keep proxies from closing a stream that has no packets. */
const PROGRESS_MS = 1000;

function findStage({ hops }: PipelinePlan, request: CaptureRequest): { name: string; slot: number } {
  const all = hops.flatMap(({ slots }) => slots).map(({ stage, step }) => ({ name: stage, step }));
  const own = all.filter(({ step }) => step === 'process');
  const stage = own.find(({ name }) => name === (request.stage ?? name));
  if (stage) return { name: stage.name, slot: all.indexOf(stage) };

  const pipeline = `Pipeline "${request.pipeline}"`;
  if (own.length === 0)
    throw new DataplaneError(`${pipeline} has no stage to capture at: add one, such as rewrite: {}`);
  throw new DataplaneError(
    `${pipeline} has no stage "${request.stage ?? ''}": use one of ${own.map(({ name }) => name).join(', ')}`,
  );
}

function compile(filter: string | undefined): Buffer {
  if (filter === undefined) return Buffer.alloc(0);
  const compiled = compileFilter(filter);
  if (!compiled.ok) throw new DataplaneError(`--filter: ${compiled.message}`);
  return compiled.program;
}

/** One capture. It ends at the latest when the graph that it began on is replaced. */
export class CaptureSession {
  readonly stage: { name: string; slot: number };
  readonly #dataplane: Dataplane;
  readonly #graph: Graph;
  readonly #request: CaptureRequest;
  readonly #client: Socket;
  readonly #records = Buffer.alloc(MAX_FRAME_BYTES);

  /** Throws if the request cannot be met. Call `run` right afterwards, before the graph can change. */
  constructor(dataplane: Dataplane, request: CaptureRequest, client: Socket) {
    const graph = dataplane.graphOf(request.pipeline);
    if (!dataplane.isRunning) throw new DataplaneError('the dataplane is stopping');
    if (!graph) throw new DataplaneError(`Pipeline "${request.pipeline}" does not run here: see evpipe status`);
    this.stage = findStage(graph.plan, request);
    this.#dataplane = dataplane;
    this.#graph = graph;
    this.#request = request;
    this.#client = client;
  }

  sharesStageWith(other: CaptureSession): boolean {
    return this.#graph === other.#graph && this.stage.slot === other.stage.slot;
  }

  async run(): Promise<Ending> {
    const { filter, snapLength, count } = this.#request;
    const program = compile(filter);
    const sniffer = native().snifferCreate(program, program.length, snapLength, count);
    await this.#graph.sniff(this.stage.slot, sniffer);
    this.#client.write(encodeFrame({ event: 'started', stage: this.stage.name }));
    const reason = await this.#stream(sniffer);

    await this.#graph.sniff(this.stage.slot, null);
    while (this.#sendRecords(sniffer));
    const counts = countsOf(sniffer);
    native().snifferDestroy(sniffer);
    return { event: 'ended', reason, ...counts };
  }

  async #stream(sniffer: SnifferPointer): Promise<Ending['reason']> {
    const [client, started] = [this.#client, performance.now()];
    for (let progressAt = started; ;) {
      await setTimeout(POLL_MS);
      const now = performance.now();
      // With a slow client the ring fills up, and the workers count the packets that do not fit as missed.
      if (!client.writableNeedDrain) this.#sendRecords(sniffer);
      const counts = countsOf(sniffer);
      if (counts.captured >= this.#request.count) return 'count';
      if (now - started >= this.#request.durationMs) return 'duration';
      if (client.readableEnded || client.destroyed) return 'stopped';
      if (this.#dataplane.graphOf(this.#request.pipeline) !== this.#graph)
        return this.#dataplane.isRunning ? 'graphChanged' : 'agentStopped';
      if (now - progressAt < PROGRESS_MS || client.writableNeedDrain) continue;
      client.write(encodeFrame({ event: 'progress', ...counts }));
      progressAt = now;
    }
  }

  /** Returns whether there were any records to send. */
  #sendRecords(sniffer: SnifferPointer): boolean {
    const bytes = native().snifferRead(sniffer, this.#records, this.#records.length);
    if (bytes > 0) this.#client.write(encodeFrame(this.#records.subarray(0, bytes)));
    return bytes > 0;
  }
}

function countsOf(sniffer: SnifferPointer): { captured: number; missed: number } {
  const counts = new BigUint64Array(2);
  native().snifferCounts(sniffer, counts);
  return { captured: Number(counts[0]), missed: Number(counts[1]) };
}
