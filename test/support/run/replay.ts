/** Passes captures through `evpipe run`. Many captures share one process, each with its own interface and Pipeline. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventDevice, pipeline, startRun, writeManifest, type Launch } from './evpipe.ts';
import { scratchFolder } from '../scratch.ts';
import { readRecords, type PcapRecord } from '../packets/pcap.ts';

const INTERFACES_PER_DEVICE = 16;

export interface Replay {
  /** A path, or a file's content. */
  capture: string | Buffer;
  stages?: object[];
}

export function makeFifo() {
  const path = join(scratchFolder(), 'fifo');
  execFileSync('mkfifo', [path]);
  return path;
}

/** Starts a run with one Pipeline, `copy`, from the pcap interface `files` back to it. */
export function startCopy(pcap: object, launch?: Launch) {
  const manifest = writeManifest(join(scratchFolder(), 'copy.yaml'), [
    eventDevice({ interfaces: [{ name: 'files', pcap }] }),
    pipeline('copy', { ingress: [{ interface: 'files' }], egress: { interface: 'files' } }),
  ]);
  return startRun(['-f', manifest], launch);
}

async function replayTogether(replays: Replay[]) {
  const folder = scratchFolder();
  const inputs = replays.map(({ capture, stages = [] }, index) => {
    const name = `replay${index}`;
    const read = typeof capture === 'string' ? capture : join(folder, `${name}.in`);
    if (typeof capture !== 'string') writeFileSync(read, capture);
    return { name, stages, read, write: join(folder, `${name}.out`) };
  });
  const manifest = writeManifest(join(folder, 'replay.yaml'), [
    eventDevice({ interfaces: inputs.map(({ name, read, write }) => ({ name, pcap: { read, write } })) }),
    ...inputs.map(({ name, stages }) =>
      pipeline(name, { ingress: [{ interface: name }], stages, egress: { interface: name } }),
    ),
  ]);
  const run = startRun(['-f', manifest]);
  const report = await run.report();
  const warnings = run.logs().flatMap((entry) => (entry.level === 'warn' ? [JSON.stringify(entry)] : []));
  return inputs.map(({ name, read, write }) => ({
    path: write,
    records: readRecords(write),
    counts: report.pipelines[name],
    dropped: report.interfaces[name].dropped,
    warning: warnings.filter((warning) => warning.includes(read)).join('\n'),
  }));
}

/** Returns the output, the counts and the warnings for each capture. */
export async function replay(replays: Replay[]) {
  const results = [];
  for (let start = 0; start < replays.length; start += INTERFACES_PER_DEVICE) {
    results.push(...(await replayTogether(replays.slice(start, start + INTERFACES_PER_DEVICE))));
  }
  return results;
}

/** Converts records to sorted strings for a fast comparison. Order is ignored, since it holds only within a flow. */
export function inAnyOrder(records: PcapRecord[]) {
  return records
    .map(
      ({ seconds, nanoseconds, wireLength, bytes }) =>
        `${seconds} ${nanoseconds} ${wireLength} ${bytes.toString('hex')}`,
    )
    .sort();
}
