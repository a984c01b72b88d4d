// The two ends of hack/wire. It runs inside a kind node, so it imports nothing but Node's own modules.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';

/** Sends `LABEL 0`, `LABEL 1` and so on, from one source port so that they are one flow. */
async function send(address: string, port: number, count: number, label: string): Promise<void> {
  const socket = createSocket('udp4');
  for (let index = 0; index < count; index++) {
    await new Promise<void>((resolve, reject) =>
      socket.send(`${label} ${index}`, port, address, (error) => (error ? reject(error) : resolve())),
    );
    // veth has no line rate to hold a sender back.
    await setTimeout(1);
  }
  socket.close();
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
if (command === 'send') await send(address, Number(rest[0]), Number(rest[1]), rest[2] ?? 'datagram');
else await listen(address, rest.map(Number));
