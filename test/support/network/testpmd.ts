/** Runs DPDK's testpmd as a memif peer that loops every frame back. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { scratchFolder } from '../scratch.ts';

/** With several queues, a frame goes back on the queue that it came from. */
export async function startTestpmd(memifArgs: string[], queues = 1) {
  const cpus = /Cpus_allowed_list:\s*(\S+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1];
  const eal = `--lcores=(0,1)@(${cpus}) --no-pci --no-huge -m 128 --no-shconf --no-telemetry`.split(' ');
  const devices = memifArgs.map((args, index) => `--vdev=net_memif${index},${args}`);
  const options = '-i --total-num-mbufs=4096 --port-topology=loop --disable-link-check --no-flush-rx'.split(' ');
  options.push(`--rxq=${queues}`, `--txq=${queues}`);
  const child = spawn('stdbuf', ['-oL', 'dpdk-testpmd', ...eal, ...devices, '--', ...options], {
    env: { ...process.env, RUNTIME_DIRECTORY: scratchFolder() },
  });
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));

  async function kill() {
    child.kill('SIGKILL');
    await closed;
  }
  onTestFinished(kill);

  /** Types a command, and waits until testpmd prints `words`. Returns what it printed. */
  async function type(command: string, words: string) {
    const from = output.length;
    child.stdin.write(`${command}\n`);
    await expect.poll(() => output.slice(from)).toContain(words);
    return output.slice(from);
  }

  const forward = () => type('start', 'packet forwarding');
  await forward();
  return { kill, type, forward, pause: () => type('stop', 'Accumulated forward statistics') };
}
