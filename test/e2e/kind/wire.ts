import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { expect, vi } from 'vitest';
import { SEED } from '../../support/soak.ts';
import { CLUSTER, run, WORKER } from './cluster.ts';
import { onNode } from './nodes.ts';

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
    /** Like `send`, but sends at a low rate until `end` is called. */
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

const DIGEST = `const digest = (body) =>
  console.log(JSON.stringify({ bytes: body.length, sha256: require('crypto').hash('sha256', body) }));`;

/** The outside host downloads random bytes from the inside host. Each reports the length and digest of its copy. */
export async function downloadAcrossWire(bytes: number) {
  const serve = `const body = require('crypto').createHash('shake256', { outputLength: ${bytes} })
      .update('${SEED}').digest();
    const server = require('http').createServer((_, reply) => reply.setHeader('connection', 'close').end(body, () => server.close()));
    server.listen(80, () => digest(body));
    setTimeout(process.exit, 120_000).unref();`;
  const download = `fetch('http://192.0.2.2/').then(async (reply) => digest(await reply.bytes()));`;
  const inHost = (host: string, script: string) => [
    'ip',
    'netns',
    'exec',
    host,
    '/opt/wire/node',
    '--eval',
    DIGEST + script,
  ];

  for (const host of ['outside', 'inside']) {
    await onNode(WORKER, 'ip', 'netns', 'exec', host, 'ethtool', '--offload', 'eth0', 'tx', 'on', 'tso', 'on');
  }
  const server = spawn('docker', ['exec', WORKER, ...inHost('inside', serve)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [served] = await once(createInterface(server.stdout), 'line');
  return { served: JSON.parse(served), fetched: JSON.parse(await onNode(WORKER, ...inHost('outside', download))) };
}

export type Wire = Awaited<ReturnType<typeof connectWire>>;
