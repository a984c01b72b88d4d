/** Network namespaces joined by veth pairs. They need root, and are deleted when the current test ends. */
import { execFile, execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import type { Injection } from '../packets/offloaded-frames.ts';
import { decodePcap } from '../packets/pcap.ts';

const program = (name: string) => [process.execPath, join(import.meta.dirname, name)];

export class Namespace {
  readonly name = `evpipe-test-${randomBytes(4).toString('hex')}`;
  /** A wrapper command that runs its arguments in this namespace. */
  readonly through = ['ip', 'netns', 'exec', this.name];

  /** Without IPv6 a host sends no unsolicited packets, so packet counts are exact. */
  constructor({ ipv6 = false } = {}) {
    execFileSync('ip', ['netns', 'add', this.name]);
    onTestFinished(() => void execFileSync('ip', ['netns', 'delete', this.name]));
    if (!ipv6) this.shell('echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6');
  }

  shell(script: string) {
    return execFileSync('ip', [...this.through.slice(1), 'sh', '-ec', script], { encoding: 'utf8', stdio: 'pipe' });
  }

  /** Starts a program, and waits for it to write `ready` to standard error. */
  async #start(command: string[], ready: string) {
    const child = spawn('ip', [...this.through.slice(1), ...command]);
    const closed = once(child, 'close');
    onTestFinished(async () => {
      child.kill('SIGKILL');
      await closed;
    });
    let stderr = '';
    await new Promise((resolve, reject) => {
      child.stderr.on('data', (text) => (stderr += text).includes(ready) && resolve(undefined));
      closed.then(() => reject(new Error(`${command.join(' ')} ended:\n${stderr}`)), reject);
    });
    return child;
  }

  /** Starts tcpdump. The returned function lists the frames that have arrived on eth0 so far. */
  async capture() {
    const options = '-i eth0 -Q in --immediate-mode -U -B 32768 -s 16384 -w -'.split(' ');
    const { stdout } = await this.#start(['tcpdump', ...options], 'listening on');
    const chunks: Buffer[] = [];
    stdout.on('data', (chunk) => chunks.push(chunk));
    return () => decodePcap(Buffer.concat(chunks)).map(({ bytes }) => bytes);
  }

  /**
   * Sends frames out of a device, and returns when the kernel has taken them all. If the device is a tap, the
   * frames are written into it instead, unless `asSender` is set. With `mayBeDropped`, ENOBUFS is ignored.
   */
  inject(injections: (Buffer | Injection)[], device = 'eth0', { asSender = false, mayBeDropped = false } = {}) {
    const frames = injections.map((each) => ('frame' in each ? each : { frame: each }));
    const input = JSON.stringify({ frames, asSender, mayBeDropped });
    execFileSync('ip', [...this.through.slice(1), ...program('inject.ts'), device], { input });
  }

  /** Starts a TCP echo server. */
  async startEcho() {
    await this.#start([...program('echo.ts'), 'serve'], 'listening');
  }

  /** Sends random bytes to an echo server, and returns how many came back unchanged. */
  async echo(address: string, bytes: number) {
    const command = [...this.through.slice(1), ...program('echo.ts'), 'send', address, String(bytes)];
    return Number((await promisify(execFile)('ip', command)).stdout);
  }
}

/** `left` (192.0.2.1) eth0 — wan `middle` lan — eth0 `right` (192.0.2.2). Nothing forwards between wan and lan. */
export function twoHostsAndMiddle({ mtu = 1500, ipv6 = false, queues = 1 } = {}) {
  const each = `mtu ${mtu} numtxqueues ${queues} numrxqueues ${queues}`;
  const [left, middle, right] = [new Namespace({ ipv6 }), new Namespace(), new Namespace({ ipv6 })];
  for (const [host, device, number] of [
    [left, 'wan', 1],
    [right, 'lan', 2],
  ] as const) {
    middle.shell(`ip link add ${device} ${each} type veth peer name eth0 ${each} netns ${host.name}
      ip link set ${device} up`);
    host.shell(`ip address add 192.0.2.${number}/24 dev eth0
      ${ipv6 ? `ip address add 2001:db8::${number}/64 dev eth0 nodad` : ''}
      ip link set eth0 up`);
  }
  return { left, middle, right };
}
