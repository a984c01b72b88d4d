/** `serve` runs a TCP echo server. `send ADDRESS BYTES` prints how many bytes came back, if all are unchanged. */
import { connect, createServer } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { seededBytes } from '../soak.ts';

const PORT = 7007;
const TIMEOUT_MS = 60_000;
const [role, host, bytes] = process.argv.slice(2);

if (role === 'serve') {
  createServer({ allowHalfOpen: true }, (socket) => socket.pipe(socket)).listen(PORT, () => console.error('listening'));
} else {
  const sent = seededBytes(Number(bytes));
  const received = await buffer(connect({ host, port: PORT, signal: AbortSignal.timeout(TIMEOUT_MS) }).end(sent));
  if (!received.equals(sent)) throw new Error('the echoed bytes differ from those that were sent');
  console.log(String(received.length));
}
