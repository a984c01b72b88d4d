import { createHash } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { StageSettings } from '../../../crds/stages.ts';
import { words } from '../words.ts';
import type { ControlTask, RunningStage } from '../../agent/kinds/stage-runtime.ts';
import { Exporter } from './exporter.ts';
import { addressText, readRecords, type FlowRecord } from './records.ts';

/** enum request in flows.c. */
const [COUNT_FLOWS, READ_TOP_TALKERS, TAKE_RECORDS, COUNT_EXPORTS, PREPARE_END, END_FLOWS] = [0, 1, 2, 3, 4, 5];
/** With a pause after each batch, a collector's socket is not overrun. */
const FLOWS_PER_BATCH = 200;
const MAX_SHARDS = 64;

function talker({ ends: [from, to], protocol }: FlowRecord): Record<string, string | number> & { bytes: number } {
  return {
    protocol,
    source: addressText(from.address),
    sourcePort: from.port,
    destination: addressText(to.address),
    destinationPort: to.port,
    packets: Number(from.packets + to.packets),
    bytes: Number(from.bytes + to.bytes),
  };
}

const sizeOf = ({ ends: [from, to] }: FlowRecord): number => Number(from.bytes + to.bytes);

/** Reports a flow table's top talkers, and exports its records. */
export class FlowsTask implements ControlTask {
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
    this.#exporting ??= this.#exportWaiting(() => !this.#isStopping).finally(() => (this.#exporting = undefined));
  }

  details(): Record<string, unknown> {
    const found = readRecords(this.#topTalkers * MAX_SHARDS, (room) => this.#stage.control(READ_TOP_TALKERS, room));
    const largest = found.sort((one, other) => sizeOf(other) - sizeOf(one)).slice(0, this.#topTalkers);
    return { flows: this.#stage.control(COUNT_FLOWS), topTalkers: largest.map(talker) };
  }

  /** Ends and exports every flow, unless an edit has handed the table on. */
  async stop(): Promise<void> {
    this.#isStopping = true;
    await this.#exporting;
    for (let left = this.#stage.control(PREPARE_END); left > 0;) {
      left = this.#stage.control(END_FLOWS);
      await this.#exportWaiting(() => true);
    }
    this.#exporter?.close();
  }

  async #exportWaiting(goesOn: () => boolean): Promise<void> {
    while (this.#exporter && goesOn()) {
      const flows = readRecords(FLOWS_PER_BATCH, (room) => this.#stage.control(TAKE_RECORDS, room));
      if (flows.length === 0) return;
      this.#stage.control(COUNT_EXPORTS, words(...(await this.#exporter.send(flows))));
      await setTimeout(1);
    }
  }
}
