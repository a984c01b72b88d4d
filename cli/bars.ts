/** Formats numbers for a terminal: bars, sparklines, percentages and SI prefixes. */
import type { Paint, Style } from './terminal.ts';

const BAR_WIDTH = 20;
const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];
const LEVELS = '▁▂▃▄▅▆▇█';
const PREFIXES = ['', 'k', 'M', 'G', 'T'];

export function sum(counts: number[]): number {
  return counts.reduce((total, count) => total + count, 0);
}

/** Draws `part` as a share of `whole`. Any value above zero gets a visible bar. */
export function bar(part: number, whole: number, style: Style, paint: Paint): string {
  const eighths = part === 0 ? 0 : Math.max(1, Math.round(Math.min(1, part / whole) * BAR_WIDTH * 8));
  return paint(style, ('█'.repeat(Math.floor(eighths / 8)) + (EIGHTHS[eighths % 8] ?? '')).padEnd(BAR_WIDTH));
}

export function percent(part: number, whole: number): string {
  if (part === 0 || part >= whole) return part === 0 ? '0%' : '100%';
  // Rounding must not hide a few drops among many packets.
  const share = (100 * part) / whole;
  return share < 0.1 ? '<0.1%' : `${Math.min(share, 99.9).toFixed(1)}%`;
}

/** Draws one character for each value, with a height that is its share of `max`. */
export function sparkline(values: number[], max = Math.max(...values)): string {
  return values.map((value) => LEVELS[Math.round(Math.min(1, value / max || 0) * (LEVELS.length - 1))]).join('');
}

/** Rounds to three significant digits, as in 1.25M. A value above zero never shows as 0. */
export function shortNumber(value: number): string {
  if (value > 0 && value < 1) return '<1';
  const rounded = Number(Math.round(value).toPrecision(3));
  const power = Math.min(PREFIXES.length - 1, Math.floor((String(rounded).length - 1) / 3));
  return power === 0 ? String(rounded) : `${(rounded / 1000 ** power).toPrecision(3)}${PREFIXES[power] ?? ''}`;
}

/** `share` runs from 0 to 1. */
export function progressBar(share: number, paint: Paint): string {
  const done = Math.floor(share * BAR_WIDTH);
  return paint('cyan', '━'.repeat(done)) + paint('dim', '┄'.repeat(BAR_WIDTH - done));
}
