/** Measures a dataplane's overheads: the pause of a graph change, the cost of scraping, and CPU use when idle. */
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { evpipe, swaps, writeManifest, type Figures } from './programs.ts';
import type { Fixture } from './fixture.ts';

const GRAPH_CHANGES = 20;
const CPU_SAMPLE_SECONDS = 3;

interface Running {
  pid: number;
  address: string;
  logged: (message: string) => Promise<Record<string, unknown>>;
}

async function whileRunning(cpus: string, args: string[], task: (run: Running) => Promise<Figures>): Promise<Figures> {
  const child = spawn('taskset', ['-c', cpus, ...evpipe('run', '--listen', '127.0.0.1:0', ...args)]);
  const ended = once(child, 'close');
  const log = new EventEmitter();
  createInterface(child.stderr).on('line', (line) => {
    const entry = (line.startsWith('{') ? JSON.parse(line) : {}) as Record<string, unknown>;
    log.emit(String(entry.msg), entry);
  });
  const logged: Running['logged'] = async (message) => {
    const failure = ended.then(() => Promise.reject(new Error(`evpipe ended before it logged "${message}"`)));
    return (await Promise.race([once(log, message), failure]))[0] as Record<string, unknown>;
  };
  try {
    return await task({ pid: child.pid ?? 0, address: String((await logged('listening')).address), logged });
  } finally {
    child.kill();
    await ended;
  }
}

/** Measures the pause under full load and with one event per packet, the case that takes longest to drain. */
export function graphChanges(fixture: Fixture, driver: string): Promise<Figures> {
  const device = { driver, workers: 2, tuning: { fuse: false, vectors: false } };
  const write = (change: number): string => writeManifest(fixture, { device, stages: swaps(2 + (change % 2)) });
  return whileRunning('0,1', ['-f', write(0), '--watch', '--log-level', 'debug'], async ({ logged }) => {
    const pauses: number[] = [];
    for (let change = 1; change <= GRAPH_CHANGES; change++) {
      write(change);
      pauses.push(1000 * Number((await logged('rebuilt the graph')).pausedSeconds));
    }
    pauses.sort((one, other) => one - other);
    return { medianMs: pauses[GRAPH_CHANGES / 2] ?? NaN, longestMs: Math.max(...pauses) };
  });
}

/** Returns the percentage of a core that the threads matching `names` use, and calls `eachSecond` once a second. */
async function cpuPercent(pid: number, names: RegExp, eachSecond?: () => Promise<unknown>): Promise<number> {
  const read = (thread: string, file: string): string => readFileSync(`/proc/${pid}/task/${thread}/${file}`, 'utf8');
  const nanoseconds = (): number =>
    readdirSync(`/proc/${pid}/task`)
      .filter((thread) => names.test(read(thread, 'comm')))
      .reduce((sum, thread) => sum + parseInt(read(thread, 'schedstat')), 0);
  await setTimeout(500);
  const before = nanoseconds();
  for (let second = 0; second < CPU_SAMPLE_SECONDS; second++) await Promise.all([setTimeout(1000), eachSecond?.()]);
  return (nanoseconds() - before) / 1e7 / CPU_SAMPLE_SECONDS;
}

/** Measures the CPU time that the agent takes from the worker's core. Packet rates are too noisy to show that cost. */
export function scraping(fixture: Fixture): Promise<Figures> {
  return whileRunning('0', ['-f', writeManifest(fixture, { stages: swaps(3) })], async ({ pid, address }) => {
    const scrape = async (): Promise<string> => (await fetch(`http://${address}/metrics`)).text();
    await scrape();
    return { costPercent: await cpuPercent(pid, /^(?!worker-)/, scrape) };
  });
}

/** Uses a port that must be polled, which costs more CPU than an interface that can wake a worker. */
export function idle(fixture: Fixture): Promise<Figures> {
  const manifest = writeManifest(fixture, { stages: swaps(3), device: { workers: 2 } }, 'net_null0,no-rx=1');
  return whileRunning('0,1', ['-f', manifest], async ({ pid }) => ({ cpuPercent: await cpuPercent(pid, /./) }));
}
