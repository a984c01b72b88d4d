import { stripVTControlCharacters, styleText } from 'node:util';

export type Style = 'bold' | 'dim' | 'green' | 'red' | 'yellow';
export type Paint = (style: Style, text: string) => string;

export const plain: Paint = (_, text) => text;

/** Colours only a terminal that wants them, by NO_COLOR and TERM too. */
export function paintFor(stream: NodeJS.WriteStream): Paint {
  if (!stream.isTTY || !stream.hasColors()) return plain;
  return (style, text) => styleText(style, text, { validateStream: false });
}

/** A user's text on one line, with nothing left in it that a terminal would act on. */
export function printable(text: string): string {
  return text
    .replace(/[\t\n\r]+ */g, ' ')
    .trimEnd()
    .replace(/[\p{Cc}\p{Bidi_Control}]/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Pads cells into columns, two spaces apart. A row's last cell may overhang, so prose can follow short cells. */
export function table(rows: string[][], rightAligned: number[] = []): string[] {
  const widthOf = (cell: string): number => stripVTControlCharacters(cell).length;
  const isPadded = (row: string[], column: number): boolean => column < row.length - 1 || rightAligned.includes(column);
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, column) => {
      widths[column] = Math.max(widths[column] ?? 0, isPadded(row, column) ? widthOf(cell) : 0);
    });
  }
  const pad = (cell: string, column: number): string => {
    const padding = ' '.repeat(Math.max(0, (widths[column] ?? 0) - widthOf(cell)));
    return rightAligned.includes(column) ? padding + cell : cell + padding;
  };
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

export function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** Joins lines, with an empty one between blocks. */
export function joinBlocks(blocks: string[][]): string {
  return blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}
