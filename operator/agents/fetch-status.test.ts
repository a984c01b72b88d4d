import { Agent } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { json, serve, text } from '../../service/http.ts';
import { fetchStatus } from './fetch-status.ts';

test.each([
  ['HTTP 503', text('starting', 503)],
  ["not an evpipe agent's status", text('<html>')],
  ["not an evpipe agent's status", json({ instance: 1 })],
  ['over 2 MiB', text('x'.repeat(3 * 2 ** 20))],
])('a bad response is rejected with "%s"', async (words, reply) => {
  const server = await serve('127.0.0.1:0', { '/status': () => reply });
  onTestFinished(server.close);
  await expect(fetchStatus(server.address, new Agent())).rejects.toThrow(words);
});
