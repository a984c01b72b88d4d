/** Formats rates as tables, for `top` and for `run` on a terminal. */
import { bar, percent, shortNumber, sparkline, sum } from '../bars.ts';
import { printable, table, type Paint, type Style } from '../terminal.ts';
import type { PipelineTraffic, Rates, Traffic, Worker } from './rates.ts';

const HISTORY_LENGTH = 20;
/** Numbers have a fixed width, so that columns do not move as rates change. */
const NUMBER_WIDTH = 6;
const LOAD = { high: 0.7, full: 0.9 };

export interface NodeRates {
  node: string;
  rates?: Rates;
  /** The reason why the node has no rates. */
  problem?: string;
}

const number = (value: number): string => shortNumber(value).padStart(NUMBER_WIDTH);
const bits = (bytes: number | undefined): string => (bytes === undefined ? '-' : number(bytes * 8));
const share = (part: number, whole: number): string => percent(part, whole).padStart(NUMBER_WIDTH);
const dropsOf = ({ dropped }: Traffic): number => sum(Object.values(dropped));

/** `load` is the fraction of its time that a worker spends processing packets. */
function styleOf(load: number): Style {
  return load >= LOAD.full ? 'red' : load >= LOAD.high ? 'yellow' : 'green';
}

export class LiveView {
  readonly #paint: Paint;
  /** The recent receive rates of each Pipeline, keyed by `owner/name`. */
  readonly #history = new Map<string, number[]>();

  constructor(paint: Paint) {
    this.#paint = paint;
  }

  /** Call this once for each sample. `owner` identifies the EventDevice, which keeps its history separate. */
  pipelines(pipelines: Rates['pipelines'], owner = ''): string[] {
    const rows = Object.entries(pipelines).flatMap(([name, traffic]) => {
      const history = [...(this.#history.get(`${owner}/${name}`) ?? []), traffic.received].slice(-HISTORY_LENGTH);
      this.#history.set(`${owner}/${name}`, history);
      const trend = history.length > 1 ? this.#paint('cyan', sparkline(history)) : '';
      const head = [
        this.#paint('bold', printable(name)),
        number(traffic.received),
        bits(traffic.receivedBytes),
        '',
        trend,
      ];
      return [head, ...this.#stageRows(traffic)];
    });
    return this.#table(['PIPELINE', 'PACKETS/S', 'BITS/S', 'SHARE', ''], rows, [1, 2, 3]);
  }

  interfaces(interfaces: Rates['interfaces']): string[] {
    const rows = Object.entries(interfaces).map(([name, traffic]) => [
      printable(name),
      ...[number(traffic.received), bits(traffic.receivedBytes)],
      ...[number(traffic.transmitted), bits(traffic.transmittedBytes)],
      this.#drops(dropsOf(traffic)),
      printable(
        Object.keys(traffic.dropped)
          .filter((reason) => traffic.dropped[reason])
          .join(', '),
      ),
    ]);
    return this.#table(['INTERFACE', 'IN/S', 'BITS/S', 'OUT/S', 'BITS/S', 'DROPS/S', ''], rows, [1, 2, 3, 4, 5]);
  }

  workers(workers: Worker[]): string[] {
    const rows = workers.map(({ packets, busySeconds: load }, index) => [
      ...[String(index), number(packets)],
      ...(load === undefined ? ['-'] : [share(load, 1), bar(load, 1, styleOf(load), this.#paint)]),
    ]);
    return this.#table(['WORKER', 'PACKETS/S', 'LOAD', ''], rows, [1, 2]);
  }

  /** Nodes with a problem come first, because the end of a long list is truncated. */
  nodes(nodes: NodeRates[]): string[] {
    const rows = nodes.flatMap(({ node, rates }) => {
      if (!rates) return [];
      const interfaces = Object.values(rates.interfaces);
      const loads = rates.workers.flatMap(({ busySeconds }) => busySeconds ?? []);
      const flow = [sum(interfaces.map((each) => each.received)), sum(interfaces.map((each) => each.transmitted))].map(
        number,
      );
      const drops = this.#drops(sum([...interfaces, ...Object.values(rates.pipelines)].map(dropsOf)));
      const loadGraph = this.#paint(styleOf(Math.max(...loads)), sparkline(loads, 1));
      return [
        [printable(node), ...flow, drops, ...(loads.length > 0 ? [share(sum(loads), loads.length), loadGraph] : ['-'])],
      ];
    });
    const problems = nodes.flatMap(({ node, problem }) =>
      problem === undefined ? [] : this.#paint('yellow', printable(`${node}: ${problem}`)),
    );
    return [...problems, ...this.#table(['NODE', 'IN/S', 'OUT/S', 'DROPS/S', 'LOAD', 'WORKERS'], rows, [1, 2, 3, 4])];
  }

  /** Returns a row for each stage, followed by the rows for that stage's drops. */
  #stageRows(traffic: PipelineTraffic): string[][] {
    const { received, created, consumed = 0, transmitted, transmittedBytes, dropped, stages } = traffic;
    const row = (label: string, packets: number, bitRate: string, style: Style): string[] => [
      ...[`  ${label}`, number(packets), bitRate],
      ...[share(packets, received + created), bar(packets, received + created, style, this.#paint)],
    ];
    const dropsAt = (isHere: (place: string) => boolean): string[][] =>
      Object.entries(dropped).flatMap(([key, packets]) => {
        const [place = '', reason = ''] = key.split('/');
        const label = `  ✗ ${printable(Object.hasOwn(stages, place) ? reason : key)}`;
        return isHere(place) ? [row(this.#paint(packets > 0 ? 'red' : 'dim', label), packets, '', 'red')] : [];
      });
    return [
      ...dropsAt((place) => place === 'ingress' && !Object.hasOwn(stages, place)),
      ...Object.entries(stages).flatMap(([name, { packets, bytes }]) => [
        row(printable(name), packets, bits(bytes), 'green'),
        ...dropsAt((place) => place === name),
      ]),
      ...dropsAt((place) => place !== 'ingress' && !Object.hasOwn(stages, place)),
      ...(created > 0 ? [row('created', created, '', 'cyan')] : []),
      ...(consumed > 0 ? [row('consumed', consumed, '', 'cyan')] : []),
      row('transmitted', transmitted, bits(transmittedBytes), 'green'),
    ];
  }

  #drops(rate: number): string {
    return rate > 0 ? this.#paint('red', number(rate)) : number(rate);
  }

  #table(head: string[], rows: string[][], rightAligned: number[]): string[] {
    if (rows.length === 0) return [];
    const [titles = '', ...lines] = table([head, ...rows], rightAligned);
    return [this.#paint('dim', titles), ...lines];
  }
}
