/** `serve` sends back what it is sent. `send ADDRESS BYTES` prints how many bytes came back, if all are unchanged. */
import { randomBytes } from 'node:crypto';
import { connect, createServer } from 'node:net';
import { buffer } from 'node:stream/consumers';

const PORT = 7007;
const TIME_LIMIT_MS = 60_000;
const [role, host, bytes] = process.argv.slice(2);

if (role === 'serve') {
  createServer({ allowHalfOpen: true }, (socket) => socket.pipe(socket)).listen(PORT, () => console.error('listening'));
} else {
  const sent = randomBytes(Number(bytes));
  const received = await buffer(connect({ host, port: PORT, signal: AbortSignal.timeout(TIME_LIMIT_MS) }).end(sent));
  if (!received.equals(sent)) throw new Error('other bytes came back');
  console.log(String(received.length));
}
