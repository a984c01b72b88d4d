/**
 * Usage: overload-child.ts OUTPUT COUNT
 *
 * Sends two datagrams for each packet that the dataplane writes to the pipe OUTPUT, until it has written COUNT. That
 * is twice the dataplane's capacity, on any machine. Three datagrams in ten go to port 1, and the rest to port 2.
 */
import { createSocket } from 'node:dgram';
import { createReadStream } from 'node:fs';

const RECORD_BYTES = 16 + 14 + 20 + 8 + 18;
/** Limits the burst that follows a delay in this program. */
const MAX_BURST = 20;

const [output, count] = process.argv.slice(2);
const socket = createSocket('udp4');
let [sent, bytes, carried] = [0, 0, 0];

function send(datagrams: number) {
  for (let left = Math.min(datagrams, MAX_BURST); left > 0; left--) {
    socket.send(Buffer.alloc(18), [0, 3, 6].includes(sent++ % 10) ? 1 : 2, '192.0.2.2');
  }
}

createReadStream(output).on('data', (chunk) => {
  const before = carried;
  carried = Math.floor((bytes += chunk.length) / RECORD_BYTES);
  if (before >= Number(count)) return;
  if (carried < Number(count)) send(2 * (carried - before));
  else console.log(sent);
});
process.stdin.once('data', () => send(MAX_BURST));
