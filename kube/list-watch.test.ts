import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { createLogger } from '../service/logger.ts';
import { KubeClient } from './client.ts';
import { listAndWatch } from './list-watch.ts';
import { PODS } from './resources.ts';

const pod = (name: string, resourceVersion: string) => ({ metadata: { name, resourceVersion } });
const line = (type: string, object) => `${JSON.stringify({ type, object })}\n`;
const page = (metadata, items) => (response) => response.end(JSON.stringify({ metadata, items }));
const firstList = page({ resourceVersion: '1' }, []);

/**
 * Answers each request with the next step of `script`, to produce faults that a real API server cannot produce on
 * demand. Resolves to the requests and observer calls, in order, up to the first request after the script ends.
 */
async function runScript(script, watchSeconds = 60): Promise<string[]> {
  const calls: string[] = [];
  const stop = new AbortController();
  const server = createServer((request, response) => {
    const query = new URL(request.url, 'http://server').searchParams;
    calls.push(query.has('watch') ? `watch ${query.get('resourceVersion')}` : `list ${query.get('continue') ?? 'all'}`);
    (script.shift() ?? (() => stop.abort()))(response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());

  const connection = { server: `http://127.0.0.1:${server.address().port}`, requestOptions: async () => ({}) };
  const observer = {
    onList: (items) => calls.push(`has [${items.map(({ metadata }) => metadata.name)}]`),
    onChange: ({ metadata }) => calls.push(`changed ${metadata.name}`),
    onDelete: ({ metadata }) => calls.push(`deleted ${metadata.name}`),
  };
  const client = new KubeClient(connection, stop.signal);
  await listAndWatch(client, { type: PODS, watchSeconds }, observer, createLogger('test', 'silent'));
  return calls;
}

test('pages are joined into one list, and each watch resumes from the last event or bookmark', async () => {
  const events = line('ADDED', pod('c', '3')) + line('DELETED', pod('a', '4')) + line('BOOKMARK', pod('', '9'));
  const calls = await runScript([
    page({ continue: 'more' }, [pod('a', '1')]),
    page({ resourceVersion: '2' }, [pod('b', '2')]),
    (response) => response.write(events.slice(0, 20), () => response.end(events.slice(20))),
  ]);
  expect(calls).toEqual(['list all', 'list more', 'has [a,b]', 'watch 2', 'changed c', 'deleted a', 'watch 9']);
});

test.each([
  ['an event', (response) => response.end(line('ERROR', { code: 410, message: 'too old' }))],
  ['a status', (response) => response.writeHead(410).end()],
])('410 as %s causes a relist', async (_, gone) => {
  const calls = await runScript([firstList, gone, page({ resourceVersion: '7' }, [pod('a', '6')])]);
  expect(calls).toEqual(['list all', 'has []', 'watch 1', 'list all', 'has [a]', 'watch 7']);
});

test.each([
  ['stalls', (response) => response.flushHeaders()],
  ['is cut in mid-event', (response) => response.write('{"type":', () => response.destroy())],
])('a watch that %s is opened again', async (_, fault) => {
  expect(await runScript([firstList, fault], 1)).toEqual(['list all', 'has []', 'watch 1', 'watch 1']);
});

test.each([429, 500])('a list that gets HTTP %i is tried again', async (status) => {
  const calls = await runScript([(response) => response.writeHead(status).end(), firstList]);
  expect(calls).toEqual(['list all', 'list all', 'has []', 'watch 1']);
});
