import { open } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { InputError, systemReason } from '../input-error.ts';
import { isStandardStream } from '../standard-streams.ts';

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

/** Writes a pcap stream to a file or to standard output. */
export class PcapOutput {
  readonly #path: string;
  #stream: Writable | undefined;
  /** Whether the reader has closed the pipe, as Wireshark does when it exits. */
  isPipeClosed = false;

  constructor(path: string) {
    this.#path = path;
    if (this.isStandardOutput && process.stdout.isTTY) {
      throw new InputError('standard output is a terminal: pipe it into wireshark -k -i -, or give -w a file');
    }
  }

  get isStandardOutput(): boolean {
    return isStandardStream(this.#path, 'write');
  }

  /** Replaces the file. Packets may be sensitive, so a new file is readable only by its owner. */
  async start(snapLength: number): Promise<void> {
    const file = this.isStandardOutput
      ? undefined
      : await open(this.#path, 'w', 0o600).catch((error: unknown) => this.#fail(error));
    this.#stream = file?.createWriteStream().on('error', () => undefined) ?? process.stdout;
    await this.write(fileHeader(snapLength));
  }

  async write(bytes: Buffer): Promise<void> {
    const stream = this.#stream;
    if (!stream || this.isPipeClosed) return;
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) =>
      stream.write(bytes, resolve),
    );
    this.isPipeClosed = error?.code === 'EPIPE';
    if (error && !this.isPipeClosed) this.#fail(error);
  }

  close(): void {
    if (!this.isStandardOutput) this.#stream?.end();
  }

  #fail(error: unknown): never {
    // main.ts reports errors on standard output, so this error needs no message.
    throw this.isStandardOutput
      ? new InputError()
      : new InputError(`${this.#path}: cannot write it: ${systemReason(error)}`);
  }
}
