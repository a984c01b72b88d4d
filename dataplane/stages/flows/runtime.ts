import { createHash } from 'node:crypto';
import { SocketAddress } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import type { StageSettings } from '../../../crds/stages.ts';
import { MAX_SHARDS } from '../../abi/core.ts';
import type { ControlTask, RunningStage, StageRuntime } from '../../agent/kinds/stage-runtime.ts';
import * as abi from './abi.ts';
import { Exporter } from './exporter.ts';
import type { FlowRecord } from './ipfix.ts';

/** The task pauses after each batch, so that it does not overrun the collector's socket buffer. */
const FLOWS_PER_BATCH = 200;

function addressText(address: ArrayLike<number>, ipVersion: number): string {
  const bytes = Buffer.from(address);
  if (ipVersion === 4) return bytes.subarray(0, 4).join('.');
  return new SocketAddress({ family: 'ipv6', address: bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:') }).address;
}

const bytesOf = ({ initiator, responder }: FlowRecord): number => Number(initiator.bytes) + Number(responder.bytes);

function talker(flow: FlowRecord): Record<string, string | number> {
  const { initiator, responder } = flow;
  return {
    protocol: flow.protocol,
    source: addressText(initiator.address, flow.ip_version),
    sourcePort: initiator.port,
    destination: addressText(responder.address, flow.ip_version),
    destinationPort: responder.port,
    packets: Number(initiator.packets) + Number(responder.packets),
    bytes: bytesOf(flow),
  };
}

/** Reports a flow table's top talkers, and exports its records. */
class FlowsTask implements ControlTask {
  readonly #stage: RunningStage;
  readonly #topTalkers: number;
  readonly #exporter: Exporter | undefined;
  #exporting: Promise<void> | undefined;
  #isStopping = false;

  constructor({ collector: name, topTalkers }: StageSettings<'flows'>, stage: RunningStage) {
    const collector = stage.device.collectors.find((each) => each.name === name);
    const domain = createHash('sha256').update(`${stage.pipeline}/${stage.spec.name}`).digest().readUInt32BE();
    this.#stage = stage;
    this.#topTalkers = topTalkers;
    this.#exporter = collector && new Exporter(collector, domain, (warning) => stage.warn(warning));
  }

  poll(): void {
    if (this.#isStopping) return;
    this.#exporting ??= this.#exportQueued(() => !this.#isStopping).finally(() => (this.#exporting = undefined));
  }

  details(): Record<string, unknown> {
    const found = this.#readRecords('readTopTalkers', this.#topTalkers * MAX_SHARDS);
    const largest = found.sort((one, other) => bytesOf(other) - bytesOf(one)).slice(0, this.#topTalkers);
    return { flows: this.#stage.control(abi.request.of('countFlows')), topTalkers: largest.map(talker) };
  }

  /** Ends and exports every flow, unless the stage that replaces this one has taken the table over. */
  async stop(): Promise<void> {
    this.#isStopping = true;
    await this.#exporting;
    for (let left = this.#stage.control(abi.request.of('prepareEnd')); left > 0;) {
      left = this.#stage.control(abi.request.of('endFlows'));
      await this.#exportQueued(() => true);
    }
    this.#exporter?.close();
  }

  async #exportQueued(shouldContinue: () => boolean): Promise<void> {
    while (this.#exporter && shouldContinue()) {
      const flows = this.#readRecords('takeRecords', FLOWS_PER_BATCH);
      if (flows.length === 0) return;
      this.#stage.control(abi.request.of('countExports'), abi.exportCounts.encode(await this.#exporter.send(flows)));
      await setTimeout(1);
    }
  }

  #readRecords(request: 'readTopTalkers' | 'takeRecords', max: number): FlowRecord[] {
    const data = Buffer.alloc(max * abi.record.bytes);
    const count = this.#stage.control(abi.request.of(request), data);
    return abi.record.decodeAll(data.subarray(0, count * abi.record.bytes));
  }
}

export default {
  startTask: (settings, stage) => new FlowsTask(settings, stage),
} satisfies StageRuntime<StageSettings<'flows'>>;
