import { stripVTControlCharacters, styleText } from 'node:util';
import { escapeControls } from '../service/control-characters.ts';

export type Style = 'bold' | 'cyan' | 'dim' | 'green' | 'red' | 'yellow';
export type Paint = (style: Style, text: string) => string;

export interface Page {
  paint: Paint;
  /** Infinity where lines are not for a terminal, and so stay whole. */
  columns: number;
}

/** Starts a command to the terminal. */
export const CSI = '\x1b[';
const NARROWEST_PROSE = 30;

export const plain: Paint = (_, text) => text;

/** Colours only a terminal that wants them, by NO_COLOR and TERM too. */
export function paintFor(stream: NodeJS.WriteStream): Paint {
  if (!stream.isTTY || !stream.hasColors()) return plain;
  return (style, text) => styleText(style, text, { validateStream: false });
}

/** A user's text on one line, with nothing left in it that a terminal would act on. */
export function printable(text: string): string {
  return escapeControls(text.replace(/[\t\n\r]+ */g, ' ').trimEnd());
}

/** JSON.stringify alone leaves some characters that a terminal acts on. */
export function printableJson(value: unknown, replacer?: (key: string, value: unknown) => unknown): string {
  return `${escapeControls(JSON.stringify(value, replacer, 2))}\n`;
}

export function pageFor(stream: NodeJS.WriteStream): Page {
  return { paint: paintFor(stream), columns: (stream.isTTY && stream.columns) || Infinity };
}

/** A user's text after a mark of one character, broken between words, with its later lines under the first. */
export function hanging(mark: string, text: string, columns: number): string[] {
  const room = Math.max(columns - 2, NARROWEST_PROSE);
  const lines: string[] = [];
  for (const word of printable(text).split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < room) lines.splice(-1, 1, `${last} ${word}`);
    else lines.push(word);
  }
  return lines.map((line, index) => `${index === 0 ? mark : ' '} ${line}`);
}

/** Cuts a line that may hold colours, which all stay so that each still ends. */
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
