import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { expect, vi } from 'vitest';
import { CLUSTER, run } from './cluster.ts';

const datagrams = (port: number, count: number, label: string) =>
  Array.from({ length: count }, (_, index) => `${port} ${label} ${index}`);

/** The two hosts of hack/wire: real UDP sockets in network namespaces on either side of the worker node. */
export async function connectWire(ports: number[]) {
  expect((await run('kubectl', ['config', 'current-context'])).trim()).toBe(`kind-${CLUSTER}`);
  await run('hack/wire', ['connect']);

  const listener = spawn('hack/wire', ['listen', ...ports.map(String)], { stdio: ['pipe', 'pipe', 'inherit'] });
  const closed = once(listener, 'close');
  const lines: string[] = [];
  createInterface(listener.stdout).on('line', (line) => lines.push(line));
  await vi.waitFor(() => expect(lines).toEqual(['listening']), { timeout: 60_000 });

  return {
    /** Resolves to what `arrived` would hold if every one of these datagrams got through. */
    async send(port: number, count: number, label: string): Promise<string[]> {
      await run('hack/wire', ['send', String(port), String(count), label]);
      return datagrams(port, count, label);
    },
    /** Like `send`, but goes on slowly until `end` is called. */
    stream(port: number, label: string) {
      const sender = spawn('hack/wire', ['stream', String(port), label], { stdio: ['pipe', 'pipe', 'inherit'] });
      const count = text(sender.stdout);
      return {
        async end(): Promise<string[]> {
          sender.stdin.end();
          return datagrams(port, Number(await count), label);
        },
      };
    },
    arrived: () => lines.slice(1),
    async close() {
      listener.stdin.end();
      await closed;
    },
  };
}

export type Wire = Awaited<ReturnType<typeof connectWire>>;
