/** Runs the programs of a checkout through their entry points: this checkout in tests, and a release's to record it. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseAllDocuments } from 'yaml';
import { programPath, type Program } from '../support/run/programs.ts';
import { findProgram } from '../support/tools/api-server.ts';

const TIMEOUT_MS = 60_000;

export const parseYaml = (text: string) => parseAllDocuments(text).flatMap((document) => document.toJS() ?? []);
export const readYaml = (file: string) => parseYaml(readFileSync(file, 'utf8'));

/** Polls until `check` gives a truthy value, and resolves to that value. */
export async function waitFor<Value>(what: string, check: () => Value | Promise<Value>) {
  for (const deadline = Date.now() + TIMEOUT_MS; Date.now() < deadline; await sleep(50)) {
    const value = await check();
    if (value) return value;
  }
  throw new Error(`timed out waiting for ${what}`);
}

/** Declare it with `await using`, which ends its processes and removes its temporary files. */
export class Checkout implements AsyncDisposable {
  readonly root: string;
  readonly #scratch = mkdtempSync(join(tmpdir(), 'evpipe-compatibility-'));
  readonly #cleanups: (() => unknown)[] = [];

  constructor(root: string) {
    this.root = root;
  }

  scratchFolder = () => mkdtempSync(join(this.#scratch, 'files-'));

  onDispose(cleanup: () => unknown) {
    this.#cleanups.unshift(cleanup);
  }

  async [Symbol.asyncDispose]() {
    for (const cleanup of this.#cleanups) await cleanup();
    rmSync(this.#scratch, { recursive: true, force: true });
  }

  /** The process inherits no KUBECONFIG and no home folder, so it cannot find a real cluster. */
  spawn(command: string, args: string[], env: Record<string, string> = {}) {
    const { PATH, NODE_COMPILE_CACHE } = process.env;
    const child = spawn(command, args, {
      cwd: this.#scratch,
      env: { PATH, NODE_COMPILE_CACHE, HOME: this.#scratch, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const output = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
    const ended = once(child, 'close').then(([status]) => ({ status: status as number | null, ...output }));
    const failure = () => new Error(`${[command, ...args].join(' ')} ended:\n${output.stderr}`);
    const stop = (signal: NodeJS.Signals) => (child.kill(signal), ended);
    this.onDispose(() => stop('SIGKILL').catch(() => undefined));

    return {
      ended,
      stop,
      /** Resolves to the output, and throws unless the exit status is 0. */
      async succeeded() {
        if ((await ended).status !== 0) throw failure();
        return output;
      },
      /** Resolves to the URL of a server that was started with `--listen=127.0.0.1:0` and logs in JSON. */
      url: () =>
        waitFor('a server to listen', () => {
          if (child.exitCode !== null || child.signalCode !== null) throw failure();
          const address = /"address":"(127\.0\.0\.1:\d+)"/.exec(output.stderr)?.[1];
          return address && `http://${address}`;
        }),
    };
  }

  start(program: Program, args: string[], env?: Record<string, string>) {
    return this.spawn(process.execPath, [programPath(program, this.root), ...args], env);
  }

  /** Runs a command with `-o json`, and parses what it prints. */
  async json(...args: string[]) {
    return JSON.parse((await this.start('evpipe', [...args, '-o', 'json']).succeeded()).stdout);
  }

  async helm(command: string[], flags: string[] = []) {
    const args = [...command, join(this.root, 'charts/evpipe'), ...flags];
    return parseYaml((await this.spawn(findProgram('helm') ?? 'helm', args).succeeded()).stdout);
  }

  renderChart(...flags: string[]) {
    return this.helm(['template', 'evpipe'], ['--namespace=operators', '--kube-version=1.37.0', ...flags]);
  }

  async crds() {
    return (await this.renderChart()).filter(({ kind }) => kind === 'CustomResourceDefinition');
  }
}
