/** What it costs to keep a dataplane: changing it, watching it, and leaving it idle. */
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { evpipe, swaps, writeManifest, type Figures } from './contenders.ts';
import type { Workshop } from './workshop.ts';

const GRAPH_CHANGES = 20;
const WATCHED_SECONDS = 3;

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

/** Under full load, with an event for each packet, which takes longest to drain. */
export function graphChanges(shop: Workshop, driver: string): Promise<Figures> {
  const device = { driver, workers: 2, tuning: { fuse: false, vectors: false } };
  const write = (change: number): string => writeManifest(shop, { device, stages: swaps(2 + (change % 2)) });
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

/** The share of a core that the threads with these names take, while `eachSecond` is done. */
async function cpuPercent(pid: number, names: RegExp, eachSecond?: () => Promise<unknown>): Promise<number> {
  const read = (thread: string, file: string): string => readFileSync(`/proc/${pid}/task/${thread}/${file}`, 'utf8');
  const nanoseconds = (): number =>
    readdirSync(`/proc/${pid}/task`)
      .filter((thread) => names.test(read(thread, 'comm')))
      .reduce((sum, thread) => sum + parseInt(read(thread, 'schedstat')), 0);
  await setTimeout(500);
  const before = nanoseconds();
  for (let second = 0; second < WATCHED_SECONDS; second++) await Promise.all([setTimeout(1000), eachSecond?.()]);
  return (nanoseconds() - before) / 1e7 / WATCHED_SECONDS;
}

/** The agent shares the worker's core, so what it takes is what the worker loses. Rates vary too much to show it. */
export function scraping(shop: Workshop): Promise<Figures> {
  return whileRunning('0', ['-f', writeManifest(shop, { stages: swaps(3) })], async ({ pid, address }) => {
    const scrape = async (): Promise<string> => (await fetch(`http://${address}/metrics`)).text();
    await scrape();
    return { costPercent: await cpuPercent(pid, /^(?!worker-)/, scrape) };
  });
}

/** On a port that has to be polled, which is the dearer kind. */
export function idle(shop: Workshop): Promise<Figures> {
  const manifest = writeManifest(shop, { stages: swaps(3), device: { workers: 2 } }, 'net_null0,no-rx=1');
  return whileRunning('0,1', ['-f', manifest], async ({ pid }) => ({ cpuPercent: await cpuPercent(pid, /./) }));
}
