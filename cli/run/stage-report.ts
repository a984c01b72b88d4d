import type { Report } from '../../crds/report.ts';
import { formatCount } from '../../service/plural.ts';
import { indent, printable, table, type Paint } from '../terminal.ts';

const MAX_COUNTERS = 12;

type StageReports = Report['pipelines'][string]['stages'];

function counterRows(counters: Record<string, number>): string[] {
  const largest = Object.entries(counters).sort(([, one], [, other]) => other - one);
  const more = largest.length - MAX_COUNTERS;
  const rows = largest.slice(0, MAX_COUNTERS).map(([name, count]) => [formatCount(count), printable(name)]);
  return [...table(rows, [0]), ...(more > 0 ? [`and ${formatCount(more)} more: use -o json to see them all`] : [])];
}

/** Formats a list of objects with the same keys, such as top talkers, as a table. */
function listRows(name: string, list: unknown, paint: Paint): string[] {
  if (!Array.isArray(list) || list.length === 0) return [];
  const entries = list as Record<string, string | number>[];
  const columns = Object.keys(entries[0] ?? {});
  const numeric = columns.flatMap((column, index) => (typeof entries[0]?.[column] === 'number' ? [index] : []));
  const rows = entries.map((entry) => columns.map((column) => printable(String(entry[column]))));
  return [name, ...indent(table([columns.map((column) => paint('dim', column)), ...rows], numeric))];
}

/** Formats the counters and details that are specific to each stage's kind. */
export function stageReportLines(stages: StageReports, paint: Paint): string[] {
  return Object.entries(stages).flatMap(([stage, { counters = {}, details = {} }]) => {
    const lists = Object.entries(details).flatMap(([name, list]) => listRows(name, list, paint));
    const lines = [...counterRows(counters), ...lists];
    return lines.length > 0 ? ['', paint('bold', stage), ...indent(lines)] : [];
  });
}
