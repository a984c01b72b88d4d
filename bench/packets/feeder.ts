/** Runs testpmd as a memif server that offers frames and counts those that come back. feeder.c is its other half. */
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Duplex } from 'node:stream';
import type { Fixture } from './fixture.ts';
import { ealArguments } from './programs.ts';

/** The feeder has one CPU, and the program under test has the other. */
export const [FEEDER_CPU, WORKER_CPU] = [0, 1];
const TIMEOUT_MS = 120_000;
/** Low enough that a full ring's worth of frames takes far longer than any pause of the program. */
const SAMPLE_RATE = 50_000;

export interface Counts {
  seconds: number;
  /** The frames that testpmd tried to send, including those that found the ring full. */
  offered: number;
  returned: number;
}

/** A program that runs on the given CPUs until it is stopped. */
export class Program {
  readonly child: ChildProcess;
  readonly #closed: Promise<unknown>;
  #output = '';

  constructor(cpus: number[], command: string[]) {
    this.child = spawn('taskset', ['-c', cpus.join(), ...command], {
      stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
      timeout: TIMEOUT_MS,
      killSignal: 'SIGKILL',
    });
    this.#closed = once(this.child, 'close');
    for (const stream of [this.child.stdout, this.child.stderr])
      stream?.on('data', (chunk) => (this.#output += String(chunk)));
  }

  get hasEnded(): boolean {
    return (this.child.exitCode ?? this.child.signalCode) !== null;
  }

  failure(problem: string): Error {
    return new Error(`${this.child.spawnargs.join(' ')} ${problem}:\n${this.#output}`);
  }

  async stop(): Promise<void> {
    this.child.kill('SIGKILL');
    await this.#closed;
  }
}

export class Feeder extends Program {
  readonly socket: string;
  readonly #control: Duplex;
  readonly #answers: AsyncIterator<string, undefined>;

  constructor(fixture: Fixture, frames: Buffer[]) {
    const socket = join(fixture.folder, 'memif.sock');
    rmSync(socket, { force: true });
    const eal = ealArguments(fixture, `0@${FEEDER_CPU},1@${FEEDER_CPU}`, fixture.portOf(frames));
    const memif = ['--vdev', `net_memif0,role=server,socket=${socket},socket-abstract=no`];
    // net_pcap, the feeder and a sample each hold every frame.
    const mbufs = `--total-num-mbufs=${3 * frames.length + 4096}`;
    const options = [mbufs, ...'--no-mlockall --no-flush-rx --disable-link-check --burst=64 --mbcache=512'.split(' ')];
    const preload = ['env', `LD_PRELOAD=${fixture.feeder}`, `FEEDER_FRAMES=${frames.length}`];
    super([FEEDER_CPU], [...preload, 'dpdk-testpmd', ...eal, ...memif, '--', ...options]);
    this.socket = socket;
    this.#control = this.child.stdio[3] as Duplex;
    // A broken pipe also ends the answers, and that is reported with testpmd's output.
    this.#control.on('error', () => undefined);
    this.#answers = createInterface(this.#control)[Symbol.asyncIterator]();
  }

  /** Offers `rate` frames a second, or as many as testpmd can. */
  async offer(rate: number, seconds: number): Promise<Counts & { frames: string[] }> {
    this.#control.write(`${rate} ${seconds}\n`);
    const { value } = await this.#answers.next().catch(() => ({ value: undefined }));
    if (value === undefined) throw this.failure('ended');
    return JSON.parse(value) as Counts & { frames: string[] };
  }

  /** Offers each frame once, and returns those that came back. */
  async sample(): Promise<Buffer[]> {
    return (await this.offer(SAMPLE_RATE, 0)).frames.map((hex) => Buffer.from(hex, 'hex'));
  }
}
