/** Runs the dataplane agent as a pod does, in a process of its own. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import type { AgentStatus } from '../../../model/agent-status.ts';
import { COMPILE_CACHE, programPath } from './programs.ts';

const MAIN = programPath('evpipe-agent');

/** The agent inherits no environment, so it can find only the test's cluster. It is killed when the test ends. */
export function startPodAgent(flags: string[], env: Record<string, string>) {
  const child = spawn(process.execPath, [MAIN, '--listen=127.0.0.1:0', ...flags], {
    env: { HOME: '/nonexistent', ...COMPILE_CACHE, ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const log: Record<string, ReturnType<typeof JSON.parse>>[] = [];
  const listening = Promise.withResolvers<string>();
  createInterface(child.stderr).on('line', (line) => {
    const entry = line.startsWith('{') ? JSON.parse(line) : { msg: line };
    log.push(entry);
    if (entry.msg === 'listening') listening.resolve(entry.address);
  });
  /** Resolves to the exit code. */
  const ended = once(child, 'close').then(([code]) => code as number | null);

  function stop(signal: NodeJS.Signals) {
    child.kill(signal);
    return ended;
  }
  onTestFinished(async () => void (await stop('SIGKILL')));

  const failure = () => Promise.reject(new Error(`the agent ended: ${JSON.stringify(log)}`));
  const address = () => Promise.race([listening.promise, ended.then(failure)]);
  const get = async (path: string) => fetch(`http://${await address()}${path}`);
  return { log, ended, stop, address, get, status: async () => (await (await get('/status')).json()) as AgentStatus };
}
