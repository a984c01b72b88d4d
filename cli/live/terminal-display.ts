import { stripVTControlCharacters } from 'node:util';
import { clip, CSI } from '../terminal.ts';

const DEFAULT_SIZE = { columns: 80, rows: 24 };
/** A truncated block keeps its header, one row, and the line that says how many rows are hidden. */
const MIN_BLOCK_ROWS = 3;

export function canRedraw(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && process.env.TERM !== 'dumb';
}

/** Joins the blocks with empty lines, and truncates the longest blocks until all of them fit. */
export function fit(blocks: string[][], rows: number, columns: number): string[] {
  const shown = blocks.filter((lines) => lines.length > 0);
  const heightWith = (maxRows: number): number =>
    shown.reduce((all, { length }) => all + Math.min(length, maxRows) + 1, -1);
  let maxRows = rows;
  while (maxRows > MIN_BLOCK_ROWS && heightWith(maxRows) > rows) maxRows--;
  const cut = (lines: string[]): string[] =>
    lines.length <= maxRows
      ? lines
      : [...lines.slice(0, maxRows - 1), `… and ${lines.length - maxRows + 1} more lines`];
  return shown
    .flatMap((lines) => ['', ...cut(lines)])
    .slice(1, rows + 1)
    .map((line) => clip(line, columns));
}

/** An area at the bottom of a terminal that is redrawn in place. */
export class TerminalDisplay {
  readonly #stream: NodeJS.WriteStream;
  #blocks: string[][] = [];
  #widths: number[] = [];

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream;
  }

  /** Replaces the previous drawing. An empty list of blocks erases it. */
  draw(blocks = this.#blocks): void {
    const columns = this.#stream.columns || DEFAULT_SIZE.columns;
    const lines = fit(blocks, (this.#stream.rows || DEFAULT_SIZE.rows) - 1, columns - 1);
    if (lines.length === 0 && this.#widths.length === 0) return;
    // If the terminal has become narrower, the previous lines have wrapped and take more rows.
    const height = this.#widths.reduce((all, width) => all + Math.max(1, Math.ceil(width / columns)), 0);
    const up = height > 0 ? `${CSI}${height}A` : '';
    // Overwrite each line in place, because clearing it first would flicker.
    this.#stream.write(`\r${up}${lines.map((line) => `${line}${CSI}K\n`).join('')}${CSI}J`);
    this.#blocks = blocks;
    this.#widths = lines.map((line) => stripVTControlCharacters(line).length);
  }

  /** Prints whole lines, such as log entries, permanently above the redrawn area. */
  print(text: string): void {
    const blocks = this.#blocks;
    this.draw([]);
    this.#stream.write(text);
    this.draw(blocks);
  }
}

/** Switches to the alternate screen, as `top` does. Returns a function that restores the terminal. */
export function enterFullScreen(stream: NodeJS.WriteStream, onQuit: () => void): () => void {
  const { stdin } = process;
  const onKeys = (keys: Buffer): void => {
    // In raw mode, Ctrl-C arrives as a key and raises no signal.
    if (['q', 'Q', '\x03'].some((key) => keys.includes(key))) onQuit();
  };
  if (stdin.isTTY) stdin.setRawMode(true).on('data', onKeys);
  stream.write(`${CSI}?1049h${CSI}H${CSI}?25l`);
  return () => {
    stream.write(`${CSI}?25h${CSI}?1049l`);
    if (stdin.isTTY) stdin.off('data', onKeys).setRawMode(false).pause();
  };
}
