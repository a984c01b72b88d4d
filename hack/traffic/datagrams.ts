// The UDP sender and listener of hack/wire. This file runs inside a kind node, so it imports only Node's own modules.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';

interface Sending {
  address: string;
  port: number;
  label: string;
  count: number;
  /** The pause after each datagram. veth has no line rate that would limit the sender. */
  gapMs: number;
  hasEnded?: () => boolean;
}

/** Sends `LABEL 0`, `LABEL 1` and so on, from one source port so that they are one flow. Returns the count. */
async function send({ address, port, label, count, gapMs, hasEnded }: Sending): Promise<number> {
  const socket = createSocket('udp4');
  let sent = 0;
  for (; sent < count && !hasEnded?.(); sent++) {
    await new Promise<void>((resolve, reject) =>
      socket.send(`${label} ${sent}`, port, address, (error) => (error ? reject(error) : resolve())),
    );
    await setTimeout(gapMs);
  }
  socket.close();
  return sent;
}

async function stream(address: string, port: number, label: string): Promise<void> {
  const input = process.stdin.resume();
  console.log(await send({ address, port, label, count: 30_000, gapMs: 20, hasEnded: () => input.readableEnded }));
  input.destroy();
}

/** Prints `listening`, then `PORT PAYLOAD` for each datagram. */
async function listen(address: string, ports: number[]): Promise<void> {
  for (const port of ports) {
    const socket = createSocket('udp4').bind(port, address).unref();
    socket.on('message', (payload) => console.log(`${port} ${payload.toString()}`));
    await once(socket, 'listening');
  }
  console.log('listening');
  await once(process.stdin.resume(), 'end');
}

const [command, address = '', ...rest] = process.argv.slice(2);
const port = Number(rest[0]);
if (command === 'send') await send({ address, port, count: Number(rest[1]), label: rest[2] ?? 'datagram', gapMs: 1 });
else if (command === 'stream') await stream(address, port, rest[1] ?? 'datagram');
else await listen(address, rest.map(Number));
