import { format, oneCore, summarize } from './results.ts';
import type { Round } from './scenarios.ts';

const [WIDTH, LABEL_WIDTH, BAR_WIDTH, TOP, ROW] = [760, 290, 410, 48, 30];

/** An SVG bar chart of the rates on one core, with the range of the rounds as a line on each bar. */
export function drawChart(rounds: Round[]): string {
  const bars = Object.entries(oneCore).map(([name, read]) => ({ name, ...summarize(read, rounds) }));
  const scale = BAR_WIDTH / Math.max(...bars.map(({ max }) => max));
  const x = (rate: number): number => Math.round(LABEL_WIDTH + rate * scale);
  const rows = bars.flatMap(({ name, median, min, max }, index) => {
    const y = TOP + index * ROW;
    const colour = name.startsWith('evpipe') ? '#2f6fde' : '#a8b0ba';
    return [
      `<text x="${LABEL_WIDTH - 10}" y="${y + 15}" text-anchor="end">${name}</text>`,
      `<rect x="${LABEL_WIDTH}" y="${y}" width="${x(median) - LABEL_WIDTH}" height="20" fill="${colour}"/>`,
      `<path d="M${x(min)} ${y + 10}H${x(max)}" stroke="#1c2128"/>`,
      `<text x="${x(max) + 8}" y="${y + 15}">${format(median)}</text>`,
    ];
  });
  const height = TOP + bars.length * ROW + 8;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="white"/>',
    '<text x="16" y="28" font-weight="bold">Three atomic stages on one core: million 64-byte packets a second</text>',
    ...rows,
    '</svg>\n',
  ].join('\n');
}
