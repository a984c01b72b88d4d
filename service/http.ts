import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Registry } from 'prom-client';
import { messageOf } from './errors.ts';

export interface Reply {
  status: number;
  headers: Record<string, string>;
  body: string;
}

export type Route = () => Reply | Promise<Reply>;

/** Routes by path, such as `/metrics`. */
export type Routes = Record<string, Route>;

export interface HttpServer {
  /** The bound HOST:PORT. If port 0 was requested, this has the port that the kernel chose. */
  address: string;
  close: () => Promise<void>;
}

/** This is longer than a typical scrape interval, so that pollers keep their connections. */
const KEEP_ALIVE_MS = 75_000;

const LISTEN_FAILURES: Record<string, string> = {
  EADDRINUSE: 'the port is in use',
  EACCES: 'this user may not use the port',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'the host name is unknown',
};

export function text(body: string, status = 200): Reply {
  return { status, headers: { 'content-type': 'text/plain; charset=utf-8' }, body };
}

export function json(value: unknown, status = 200): Reply {
  return { status, headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) };
}

export function metricsRoute(registry: Registry): Route {
  return async () => ({
    status: 200,
    headers: { 'content-type': registry.contentType },
    body: await registry.metrics(),
  });
}

/** Responds with 200 if `findProblem` returns nothing, and otherwise with 503 and the problem's text. */
export function healthRoute(findProblem: () => string | undefined): Route {
  return () => {
    const problem = findProblem();
    return problem === undefined ? text('ok\n') : text(`${problem}\n`, 503);
  };
}

export function joinHostPort(host: string, port: number): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

/** Splits HOST:PORT. An empty host means every address. */
export function parseListen(listen: string): { host: string | undefined; port: number } {
  const parts = /^(?:(?:\[(?<ipv6>[^\]]+)\]|(?<name>[^:]+))?:)?(?<port>\d{1,5})$/.exec(listen)?.groups;
  if (parts === undefined || Number(parts.port) > 65535) {
    throw new Error(`cannot listen on "${listen}": give HOST:PORT or :PORT, such as 127.0.0.1:9464`);
  }
  return { host: parts.ipv6 ?? parts.name, port: Number(parts.port) };
}

async function handle(request: IncomingMessage, routes: Routes): Promise<Reply> {
  const [path = ''] = (request.url ?? '').split('?');
  const route = Object.hasOwn(routes, path) ? routes[path] : undefined;
  if (route === undefined) return text(`not found: try ${Object.keys(routes).join(', ')}\n`, 404);
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    return { status: 405, headers: { allow: 'GET, HEAD' }, body: '' };
  }
  try {
    return await route();
  } catch (error) {
    return text(`${messageOf(error)}\n`, 500);
  }
}

/** Serves read-only routes. It rejects with a one-line message when it cannot listen. */
export async function serve(listen: string, routes: Routes): Promise<HttpServer> {
  // Importing this also loads Node's HTTP client, which a program that serves nothing should not wait for.
  const { createServer } = await import('node:http');
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    void handle(request, routes).then(({ status, headers, body }) => {
      response.writeHead(status, { ...headers, 'content-length': Buffer.byteLength(body) }).end(body);
    });
  });
  server.listen(parseListen(listen));
  try {
    await once(server, 'listening');
  } catch (error) {
    const why = LISTEN_FAILURES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new Error(`cannot listen on ${listen}: ${why}`, { cause: error });
  }
  const { address, port } = server.address() as AddressInfo;
  return {
    address: joinHostPort(address, port),
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
