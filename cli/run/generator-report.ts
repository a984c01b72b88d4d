import type { Report } from '../../crds/report.ts';
import type { TrafficCheck } from '../../crds/traffic.ts';
import { formatCount } from '../../service/plural.ts';
import { indent, table, type Paint } from '../terminal.ts';

function formatTime(microseconds: number): string {
  const [value, unit] = microseconds < 1000 ? [microseconds, 'µs'] : [microseconds / 1000, 'ms'];
  return `${value < 100 ? value.toFixed(1) : formatCount(value)} ${unit}`;
}

function latencyLines({ latencyMicroseconds: latency }: TrafficCheck): string[] {
  if (!latency) return [];
  const named = {
    median: latency.p50,
    '90%': latency.p90,
    '99%': latency.p99,
    '99.9%': latency.p999,
    longest: latency.max,
  };
  const figures = Object.entries(named).map(([name, time]) => `${name} ${formatTime(time)}`);
  return [`latency: ${figures.join(', ')}`];
}

export function generatorBlocks({ generators = {} }: Report, paint: Paint): string[][] {
  return Object.entries(generators).map(([name, check]) => {
    const errors = (['lost', 'duplicates', 'reordered', 'unrecognised'] as const).map((counter) => [
      counter,
      paint(check[counter] > 0 ? 'red' : 'green', formatCount(check[counter])),
    ]);
    const rows = [['sent', formatCount(check.sent)], ['returned', formatCount(check.returned)], ...errors];
    return [paint('bold', `Generator ${name}`), ...indent([...table(rows, [1]), ...latencyLines(check)])];
  });
}
