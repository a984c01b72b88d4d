import { open } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { InputError, systemReason } from '../input-error.ts';
import { isStandardStream } from '../run/capture-files.ts';

const NANOSECOND_MAGIC = 0xa1b23c4d;
const VERSION_2_4 = 0x0004_0002;
const ETHERNET = 1;

function fileHeader(snapLength: number): Buffer {
  const header = Buffer.alloc(24);
  [NANOSECOND_MAGIC, VERSION_2_4, 0, 0, snapLength, ETHERNET].forEach((word, index) =>
    header.writeUInt32LE(word, 4 * index),
  );
  return header;
}

/** A pcap file, or standard output. */
export class PcapOutput {
  readonly #path: string;
  #stream: Writable | undefined;
  /** Whether the reader of a pipe has left, as Wireshark does when it is closed. */
  isUnread = false;

  constructor(path: string) {
    this.#path = path;
    if (this.isStandardOutput && process.stdout.isTTY) {
      throw new InputError('standard output is a terminal: pipe it into wireshark -k -i -, or give -w a file');
    }
  }

  get isStandardOutput(): boolean {
    return isStandardStream(this.#path, 'write');
  }

  /** Replaces the file. Packets are private, so a new one is for its owner alone. */
  async start(snapLength: number): Promise<void> {
    const file = this.isStandardOutput
      ? undefined
      : await open(this.#path, 'w', 0o600).catch((error: unknown) => this.#fail(error));
    this.#stream = file?.createWriteStream().on('error', () => undefined) ?? process.stdout;
    await this.write(fileHeader(snapLength));
  }

  async write(bytes: Buffer): Promise<void> {
    const stream = this.#stream;
    if (!stream || this.isUnread) return;
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) =>
      stream.write(bytes, resolve),
    );
    this.isUnread = error?.code === 'EPIPE';
    if (error && !this.isUnread) this.#fail(error);
  }

  close(): void {
    if (!this.isStandardOutput) this.#stream?.end();
  }

  #fail(error: unknown): never {
    // The program itself reports each failure of standard output.
    throw this.isStandardOutput
      ? new InputError()
      : new InputError(`${this.#path}: cannot write it: ${systemReason(error)}`);
  }
}
