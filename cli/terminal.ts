import { stripVTControlCharacters, styleText } from 'node:util';
import { escapeControls } from '../service/control-characters.ts';

export type Style = 'bold' | 'cyan' | 'dim' | 'green' | 'red' | 'yellow';
export type Paint = (style: Style, text: string) => string;

export interface Page {
  paint: Paint;
  /** The line width. It is Infinity when the output is not a terminal, so that lines are not wrapped. */
  columns: number;
}

/** The Control Sequence Introducer, which starts an ANSI escape sequence. */
export const CSI = '\x1b[';
const MIN_WRAP_COLUMNS = 30;

export const plain: Paint = (_, text) => text;

/** Uses colour only on a terminal that supports it, and respects NO_COLOR and TERM. */
export function paintFor(stream: NodeJS.WriteStream): Paint {
  if (!stream.isTTY || !stream.hasColors()) return plain;
  return (style, text) => styleText(style, text, { validateStream: false });
}

/** Puts a user's text on one line, and escapes the control characters in it. */
export function printable(text: string): string {
  return escapeControls(text.replace(/[\t\n\r]+ */g, ' ').trimEnd());
}

/** Formats JSON, and also escapes the control characters that JSON.stringify leaves in. */
export function printableJson(value: unknown, replacer?: (key: string, value: unknown) => unknown): string {
  return `${escapeControls(JSON.stringify(value, replacer, 2))}\n`;
}

export function pageFor(stream: NodeJS.WriteStream): Page {
  return { paint: paintFor(stream), columns: (stream.isTTY && stream.columns) || Infinity };
}

/** Word-wraps a user's text after a one-character mark, with a hanging indent. */
export function wrapWithMark(mark: string, text: string, columns: number): string[] {
  const room = Math.max(columns - 2, MIN_WRAP_COLUMNS);
  const lines: string[] = [];
  for (const word of printable(text).split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < room) lines.splice(-1, 1, `${last} ${word}`);
    else lines.push(word);
  }
  return lines.map((line, index) => `${index === 0 ? mark : ' '} ${line}`);
}

/** Truncates a line. Every escape sequence is kept, so that colours are still reset. */
export function clip(line: string, columns: number): string {
  if (stripVTControlCharacters(line).length <= columns) return line;
  let room = columns - 1;
  const [first = '', ...styled] = line.split(CSI);
  const take = (text: string): string => {
    room -= text.length;
    return text.slice(0, Math.max(0, room + text.length));
  };
  const cutStyled = (part: string): string => part.replace(/(?<=m).*/, take);
  return `${[take(first), ...styled.map(cutStyled)].join(CSI)}…`;
}

/** Pads cells into columns, two spaces apart. A row's last cell does not widen its column, so it can hold prose. */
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
