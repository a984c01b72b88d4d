import { expect, onTestFinished, test } from 'vitest';
import { healthRoute, parseListen, serve } from './http.ts';

test.each([
  [':8080', { host: undefined, port: 8080 }],
  ['localhost:1', { host: 'localhost', port: 1 }],
  ['[::1]:9464', { host: '::1', port: 9464 }],
])('%s is an address to listen on', (listen, parts) => expect(parseListen(listen)).toEqual(parts));

test.each(['', 'host', ':70000', '::1:80'])('"%s" is not an address to listen on', (listen) => {
  expect(() => parseListen(listen)).toThrow('give HOST:PORT');
});

test('a server serves its routes, survives their failures and reports a port that is in use', async () => {
  const { address, close } = await serve('127.0.0.1:0', {
    '/healthy': healthRoute(() => undefined),
    '/unhealthy': healthRoute(() => 'stuck'),
    '/broken': () => Promise.reject(new Error('no')),
  });
  onTestFinished(close);
  const statusOf = async (path: string, method = 'GET') => (await fetch(`http://${address}${path}`, { method })).status;
  const statuses = await Promise.all(
    ['/broken', '/healthy?verbose', '/unhealthy', '/other'].map((path) => statusOf(path)),
  );
  expect(statuses).toEqual([500, 200, 503, 404]);
  expect(await statusOf('/healthy', 'POST')).toBe(405);
  await expect(serve(address, {})).rejects.toThrow('the port is in use');
});
