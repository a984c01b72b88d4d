import { stripVTControlCharacters } from 'node:util';
import { clip, CSI } from '../terminal.ts';

const USUAL_SIZE = { columns: 80, rows: 24 };
/** A block keeps its titles, a row, and the line that says how much is left out. */
const SHORTEST_BLOCK = 3;

export function canRedraw(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && process.env.TERM !== 'dumb';
}

/** The blocks with an empty line between them. The longest are cut until all fit. */
export function fit(blocks: string[][], rows: number, columns: number): string[] {
  const shown = blocks.filter((lines) => lines.length > 0);
  const heightWith = (most: number): number => shown.reduce((all, { length }) => all + Math.min(length, most) + 1, -1);
  let most = rows;
  while (most > SHORTEST_BLOCK && heightWith(most) > rows) most--;
  const cut = (lines: string[]): string[] =>
    lines.length <= most ? lines : [...lines.slice(0, most - 1), `… and ${lines.length - most + 1} more lines`];
  return shown
    .flatMap((lines) => ['', ...cut(lines)])
    .slice(1, rows + 1)
    .map((line) => clip(line, columns));
}

/** Lines at the foot of a terminal that are drawn over again and again. */
export class Screen {
  readonly #stream: NodeJS.WriteStream;
  #blocks: string[][] = [];
  #widths: number[] = [];

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream;
  }

  /** With no blocks, it leaves the terminal as it found it. */
  draw(blocks = this.#blocks): void {
    const columns = this.#stream.columns || USUAL_SIZE.columns;
    const lines = fit(blocks, (this.#stream.rows || USUAL_SIZE.rows) - 1, columns - 1);
    if (lines.length === 0 && this.#widths.length === 0) return;
    // A terminal that was made narrower has folded the lines before.
    const height = this.#widths.reduce((all, width) => all + Math.max(1, Math.ceil(width / columns)), 0);
    const up = height > 0 ? `${CSI}${height}A` : '';
    // Each line is written over and not cleared first, which would flicker.
    this.#stream.write(`\r${up}${lines.map((line) => `${line}${CSI}K\n`).join('')}${CSI}J`);
    this.#blocks = blocks;
    this.#widths = lines.map((line) => stripVTControlCharacters(line).length);
  }

  /** Writes whole lines that stay, above those that are drawn. */
  print(text: string): void {
    const blocks = this.#blocks;
    this.draw([]);
    this.#stream.write(text);
    this.draw(blocks);
  }
}

/** Takes the whole terminal, as `top` does, until the function that it gives is called. */
export function takeTerminal(stream: NodeJS.WriteStream, onQuit: () => void): () => void {
  const { stdin } = process;
  const onKeys = (keys: Buffer): void => {
    // In raw mode Ctrl-C is a key like any other.
    if (['q', 'Q', '\x03'].some((key) => keys.includes(key))) onQuit();
  };
  if (stdin.isTTY) stdin.setRawMode(true).on('data', onKeys);
  stream.write(`${CSI}?1049h${CSI}H${CSI}?25l`);
  return () => {
    stream.write(`${CSI}?25h${CSI}?1049l`);
    if (stdin.isTTY) stdin.off('data', onKeys).setRawMode(false).pause();
  };
}
