/** Runs the command line as a user would, in a process of its own. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import type { Report } from '../../../crds/report.ts';
import { API_VERSION } from '../../../crds/fields.ts';
import { programPath } from './programs.ts';

const ROOT = join(import.meta.dirname, '../../..');
const MAIN = programPath('evpipe');

export interface Launch {
  /** Standard input, which is empty by default. */
  input?: string | Buffer;
  cwd?: string;
  env?: Record<string, string>;
  /** A wrapper command that starts evpipe, such as `['ip', 'netns', 'exec', name]`. */
  through?: string[];
  /** Starts evpipe as `npm run -s evpipe`, whose working directory is the checkout. */
  byNpm?: boolean;
  /** The path of another of the project's programs, to run instead of the command line. */
  main?: string;
}

/** Matches any byte counts of an interface, for a test that checks only packet counts. */
export const anyBytes = { receivedBytes: expect.any(Number), transmittedBytes: expect.any(Number) };

export const eventDevice = (spec: object, name = 'edge') => resource('EventDevice', name, spec);
export const pipeline = (name: string, spec: object) => resource('Pipeline', name, { device: 'edge', ...spec });

function resource(kind: string, name: string, spec: object) {
  return { apiVersion: API_VERSION, kind, metadata: { name }, spec };
}

export function toYaml(resources: object[]) {
  return resources.map((each) => stringify(each, { compat: 'yaml-1.1' })).join('---\n');
}

/** Replaces the file atomically, as editors do. */
export function writeManifest(path: string, resources: object[]) {
  writeFileSync(`${path}.new`, toYaml(resources));
  renameSync(`${path}.new`, path);
  return path;
}

/** Starts evpipe, and kills it if it outlives the current test. */
export function startEvpipe(args: string[], { input, cwd, env, through = [], byNpm, main = MAIN }: Launch = {}) {
  const program = byNpm ? ['npm', '--prefix', ROOT, 'run', '-s', 'evpipe', '--'] : [process.execPath, main];
  const [command, ...rest] = [...through, ...program, ...args];
  const child = spawn(command, rest, { cwd, env: { ...process.env, ...env } });
  const output: Buffer[] = [];
  let stderr = '';
  child.stdout.on('data', (chunk) => output.push(chunk));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  // evpipe may exit with an error before it has read all of its input.
  child.stdin.on('error', () => undefined).end(input);

  const ended = once(child, 'close').then(([status, signal]) => {
    const bytes = Buffer.concat(output);
    return { status: status as number | null, signal: signal as string | null, bytes, stdout: String(bytes), stderr };
  });
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  return { child, ended, stderr: () => stderr };
}

/** Runs evpipe to its end, whatever its exit status. */
export const evpipe = (args: string[], launch?: Launch) => startEvpipe(args, launch).ended;

/** Starts `evpipe run ARGS` with its report and its log in JSON. */
export function startRun(args: string[], launch?: Launch) {
  const { child, ended, stderr } = startEvpipe(['run', '-o', 'json', '--log-format', 'json', ...args], launch);

  const logs = () =>
    stderr()
      .split('\n')
      .slice(0, -1)
      .flatMap((line) => (line.startsWith('{') ? [JSON.parse(line)] : []));

  /** Waits for the `count`th log entry with this message, and throws if the run ends first. */
  async function logged(message: string, count = 1) {
    for (let hasEnded = false; ;) {
      const entry = logs().filter(({ msg }) => msg === message)[count - 1];
      if (entry) return entry;
      if (hasEnded) throw new Error(`evpipe ended without logging "${message}":\n${stderr()}`);
      hasEnded = await Promise.race([once(child.stderr, 'data').then(() => false), ended.then(() => true)]);
    }
  }

  /** Waits for the run to end, and throws unless it succeeded. */
  async function report(): Promise<Report> {
    const { status, signal, stdout } = await ended;
    if (status !== 0) throw new Error(`evpipe run ended with ${status ?? signal}:\n${stderr()}`);
    return JSON.parse(stdout);
  }

  return {
    child,
    ended,
    logs,
    logged,
    report,
    /** Needs `--listen 127.0.0.1:0` among the arguments. */
    get: async (path: string) => fetch(`http://${(await logged('listening')).address}${path}`),
    /** Waits until the dataplane is running, sends the signal, and returns the report. */
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      await logged('running');
      child.kill(signal);
      return report();
    },
  };
}

/** Runs the resources to the end of their inputs, and returns the report. */
export function runResources(resources: object[], args: string[] = [], launch?: Launch) {
  return startRun(['-f', '-', ...args], { ...launch, input: toYaml(resources) }).report();
}
