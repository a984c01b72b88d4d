// Usage: node http.ts check CLIENT_NAMESPACE SERVER_NAMESPACE ADDRESS PORT [TIMEOUT_SECONDS]
//
// Starts a web server in one network namespace, sends it requests from another, and prints how many were answered.
// hack/wire runs this file inside a kind node, so it imports only Node's own modules.
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { text } from 'node:stream/consumers';

const REQUESTS = 3;
const DEFAULT_TIMEOUT_SECONDS = 5;
/** The body takes many TCP segments, so an answer needs acknowledgements to get through as well. */
const BODY = 'evpipe\n'.repeat(10_000);

/** Prints `listening`, and serves until standard input ends. */
async function serve(host: string, port: number): Promise<void> {
  const server = createServer((_, response) => response.end(BODY));
  await once(server.listen(port, host), 'listening');
  console.log('listening');
  await once(process.stdin.resume(), 'end');
  server.close().closeAllConnections();
}

async function request(host: string, port: number, timeoutSeconds: number): Promise<void> {
  const fetchBody = (): Promise<string> =>
    new Promise((resolve, reject) => {
      const options = { host, port, agent: false, signal: AbortSignal.timeout(timeoutSeconds * 1000) };
      get(options, (response) => resolve(text(response))).on('error', reject);
    });
  const results = await Promise.allSettled(Array.from({ length: REQUESTS }, fetchBody));
  const answered = results.filter((result) => result.status === 'fulfilled' && result.value === BODY).length;
  console.log(`${answered} of ${REQUESTS} requests to port ${port} were answered`);
}

/** Runs this file again, with other arguments, in a network namespace. */
function spawnIn(namespace: string, args: string[]): ChildProcessWithoutNullStreams {
  const child = spawn('ip', ['netns', 'exec', namespace, process.execPath, import.meta.filename, ...args]);
  child.stderr.pipe(process.stderr);
  child.on('close', (status) => {
    if (status !== 0) process.exit(1);
  });
  return child;
}

async function check([clientNamespace = '', serverNamespace = '', ...target]: string[]): Promise<void> {
  const server = spawnIn(serverNamespace, ['serve', ...target]);
  await once(server.stdout, 'data');
  process.stdout.write(await text(spawnIn(clientNamespace, ['request', ...target]).stdout));
  server.stdin.end();
}

const [command, ...args] = process.argv.slice(2);
const [host = '', port, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS] = args;
if (command === 'serve') await serve(host, Number(port));
else if (command === 'request') await request(host, Number(port), Number(timeoutSeconds));
else await check(args);
