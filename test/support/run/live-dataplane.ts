/** A running dataplane whose specs a test changes directly, without the delay of watching a file. */
import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { acceptedSpecs } from '../../../model/accepted-specs.ts';
import { API_VERSION } from '../../../crds/fields.ts';
import { scratchFolder } from '../scratch.ts';
import { decodePcap, encodePcap, fileHeaderBytes } from '../packets/pcap.ts';
import { programPath } from './programs.ts';

type Pipelines = Record<string, object & { uid?: string }>;

/** `onFrame` is called with each frame that the dataplane writes to a capture named `-`. */
export async function startDataplane(
  device: object,
  pipelines: Pipelines,
  { env, onFrame }: { env?: Record<string, string>; onFrame?: (bytes: Buffer) => void } = {},
) {
  const child = fork(programPath('dataplane-child'), {
    execArgv: ['--expose-gc'],
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  const exited = once(child, 'exit');
  async function kill() {
    child.kill('SIGKILL');
    await exited;
  }
  onTestFinished(kill);

  let unread = Buffer.alloc(0);
  child.stdout?.on('data', (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    const last = decodePcap(unread)
      .map(({ bytes }) => (onFrame?.(bytes), bytes))
      .at(-1);
    const end = last ? last.byteOffset - unread.byteOffset + last.length : fileHeaderBytes;
    unread = Buffer.concat([unread.subarray(0, fileHeaderBytes), unread.subarray(end)]);
  });

  function request(command: string, specs?: object) {
    return new Promise<ReturnType<typeof JSON.parse>>((resolve, reject) => {
      const onExit = (status, signal) => reject(new Error(`the dataplane ended with ${status ?? signal}`));
      child.once('exit', onExit).once('message', ({ value, error }: { value?: unknown; error?: string }) => {
        child.off('exit', onExit);
        if (error === undefined) resolve(value);
        else reject(new Error(error));
      });
      child.send({ command, specs });
    });
  }

  const toSpecs = (named: Pipelines, spec = device) =>
    acceptedSpecs.parse({
      apiVersion: API_VERSION,
      device: { name: 'edge', generation: 1, spec },
      pipelines: Object.entries(named).map(([name, { uid, ...rest }]) => ({
        name,
        uid,
        generation: 1,
        spec: { device: 'edge', ...rest },
      })),
    });

  await request('start', toSpecs(pipelines));
  return {
    pid: child.pid,
    kill,
    apply: (named: Pipelines, changedDevice?: object) => request('apply', toSpecs(named, changedDevice)),
    status: () => request('status'),
    report: async () => (await request('status')).report,
    memory: () => request('memory'),
    stop: () => request('stop'),
    /** Ends the process, and resolves when all its output has been read. */
    async exit() {
      child.disconnect();
      await Promise.all([exited, child.stdout?.readableEnded || once(child.stdout!, 'end')]);
    },
  };
}

/** A named pipe for `pcap.read`, which delivers frames only when the test sends them. */
export function framePipe() {
  const path = join(scratchFolder(), 'frames');
  execFileSync('mkfifo', [path]);
  const pipe = openSync(path, 'r+');
  onTestFinished(() => closeSync(pipe));
  writeSync(pipe, encodePcap([]));
  return { path, send: (frames: Buffer[]) => writeSync(pipe, encodePcap(frames).subarray(fileHeaderBytes)) };
}

export const total = (counts: Record<string, number>) => Object.values(counts).reduce((sum, count) => sum + count, 0);

/** The EventDevice fields for each scheduler and mode. */
export const schedulers = {
  sw: { driver: 'sw' },
  dsw: { driver: 'dsw' },
  'distributor in bursts': { driver: 'distributor' },
  'distributor singly': { driver: 'distributor', distributor: { mode: 'single' } },
};
